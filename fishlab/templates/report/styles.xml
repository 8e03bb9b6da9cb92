{# The styles of a Word report. Those that a template has are left as they are.
   Sizes are in half points, and spaces in twentieths of a point. #}
{% macro style(id, name, size=0, before=0, after=100, bold=false, colour="", with_next=false, level=none, bar="", shade="", hanging=0) %}
<w:style w:type="paragraph" w:styleId="{{ id }}"{% if id.startswith("Report") %} w:customStyle="1"{% endif %}>
  <w:name w:val="{{ name }}"/><w:basedOn w:val="{{ normal }}"/>
  {% if with_next %}<w:next w:val="{{ normal }}"/>{% endif %}
  <w:qFormat/>
  <w:pPr>
    {% if with_next %}<w:keepNext/>{% endif %}
    {% if bar %}<w:pBdr><w:left w:val="single" w:sz="24" w:space="6" w:color="{{ bar }}"/></w:pBdr>{% endif %}
    {% if shade %}<w:shd w:val="clear" w:color="auto" w:fill="{{ shade }}"/>{% endif %}
    <w:spacing w:before="{{ before }}" w:after="{{ after }}" w:line="240" w:lineRule="auto"/>
    <w:ind w:left="{{ 180 if bar else hanging }}" w:hanging="{{ hanging }}"/>
    <w:jc w:val="{{ 'center' if id == 'ReportFigure' else 'left' }}"/>
    {% if level is not none %}<w:outlineLvl w:val="{{ level }}"/>{% endif %}
  </w:pPr>
  <w:rPr>
    {% if bold %}<w:b/>{% endif %}
    {% if colour %}<w:color w:val="{{ colour }}"/>{% endif %}
    {% if size %}<w:sz w:val="{{ size }}"/>{% endif %}
  </w:rPr>
</w:style>
{% endmacro %}
<w:styles xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
<w:style w:type="paragraph" w:default="1" w:styleId="{{ normal }}"><w:name w:val="Normal"/></w:style>
{{ style("Title", "Title", 34, after=60, bold=true, colour="0B4F79", with_next=true) }}
{{ style("Heading1", "heading 1", 26, before=280, bold=true, colour="0B4F79", with_next=true, level=0) }}
{{ style("Heading2", "heading 2", 22, before=180, after=60, bold=true, colour="0B4F79", with_next=true, level=1) }}
{{ style("Caption", "caption", 18, before=120, after=100, colour="0B4F79") }}
{{ style("ListBullet", "List Bullet", after=50, hanging=284) }}
{{ style("ReportFinding", "Report Finding", before=60, bold=true, bar="0B4F79", shade="F3F7FA") }}
{{ style("ReportWarning", "Report Warning", bar="E69F00") }}
{{ style("ReportNote", "Report Note", 17, after=60, colour="555555") }}
{{ style("ReportFigure", "Report Figure", before=140, after=0, with_next=true) }}
{{ style("ReportCell", "Report Cell", 17, before=30, after=30) }}
{{ style("ReportSmallCell", "Report Small Cell", 14, before=30, after=30) }}
<w:style w:type="table" w:styleId="ReportTable" w:customStyle="1">
  <w:name w:val="Report Table"/>
  <w:tblPr>
    <w:tblBorders>
      <w:top w:val="single" w:sz="8" w:color="0B4F79"/>
      <w:bottom w:val="single" w:sz="8" w:color="0B4F79"/>
      <w:insideH w:val="single" w:sz="4" w:color="C8D3DB"/>
    </w:tblBorders>
    <w:tblCellMar><w:left w:w="80" w:type="dxa"/><w:right w:w="80" w:type="dxa"/></w:tblCellMar>
  </w:tblPr>
</w:style>
</w:styles>
