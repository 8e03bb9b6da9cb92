"""Figures as the app and the report show them."""

from collections.abc import Sequence
from contextvars import ContextVar
from html import escape

from fishlab.analysis.figures import Figure
from fishlab.charts.narrow import narrowed
from fishlab.charts.rendering import pngs_apart, shown_width
from fishlab.charts.style import Chart
from fishlab.language import again, tr

PHONE = "screen and (max-width: 600px)"
FOR_A_PHONE = ContextVar("for_a_phone", default=False)


def _pictures(drawn: Sequence[Chart]) -> list[str]:
    specs = [chart.to_dict(validate=False) for chart in drawn]
    images = pngs_apart(specs + [narrowed(spec) for spec in specs if FOR_A_PHONE.get()])
    tags = [
        f'<img class="chart" alt="{tr("Chart")}" width="{shown_width(image)}" '
        f'src="data:image/png;base64,{image}">'
        for image in images[: len(specs)]
    ]
    for place, image in enumerate(images[len(specs) :]):
        tags[place] = (
            f'<picture style="--width: {shown_width(image)}px"><source media="{PHONE}" '
            f'width="{shown_width(image)}" srcset="data:image/png;base64,{image}">'
            f"{tags[place]}</picture>"
        )
    return tags


def figures_html(drawn: Sequence[Figure]) -> str:
    pictures = _pictures([figure.chart for figure in drawn])
    return "".join(
        f'<figure style="margin:14px 0">{picture}<figcaption class="fishlab-note">'
        f"{escape(again(figure.caption))}</figcaption></figure>"
        for figure, picture in zip(drawn, pictures, strict=True)
    )
