"""Whole HTML pages, from the templates in ``fishlab/templates``."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from fishlab.language import get_language

_TEMPLATES = Environment(
    loader=PackageLoader("fishlab"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
# For `tojson`, which would otherwise sort the keys and pad the text.
_TEMPLATES.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}


def render(template: str, /, **values: object) -> str:
    """Templates hold no words: pass them translated. Values are escaped unless marked safe."""
    return _TEMPLATES.get_template(template).render(language=get_language(), **values)
