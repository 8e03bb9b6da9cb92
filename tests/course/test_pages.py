from nbformat.v4 import new_code_cell, new_notebook, new_output

from fishlab.course.report import Link, notebook_html


def test_a_pages_title_links_and_printed_text_stay_text():
    text = '"><img src=x>'
    cell = new_code_cell("1", outputs=[new_output("stream", text=text)])
    page = notebook_html(new_notebook(cells=[cell]), text, [Link(text, text)])
    assert "<img" not in page
    # The title, the output, and the link's address and text above and below it.
    assert page.count("&#34;&gt;&lt;img src=x&gt;") == 6
