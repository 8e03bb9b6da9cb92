"""Figures as the app and the report show them."""

from collections.abc import Sequence
from html import escape

from fishlab.analysis.figures import Figure
from fishlab.charts.rendering import pngs_apart, shown_width
from fishlab.charts.style import Chart
from fishlab.language import again, tr


def _pictures(drawn: Sequence[Chart]) -> list[str]:
    return [
        f'<img class="chart" alt="{tr("Chart")}" width="{shown_width(image)}" '
        f'src="data:image/png;base64,{image}">'
        for image in pngs_apart([chart.to_dict(validate=False) for chart in drawn])
    ]


def figures_html(drawn: Sequence[Figure]) -> str:
    pictures = _pictures([figure.chart for figure in drawn])
    return "".join(
        f'<figure style="margin:14px 0">{picture}<figcaption class="fishlab-note">'
        f"{escape(again(figure.caption))}</figcaption></figure>"
        for figure, picture in zip(drawn, pictures, strict=True)
    )
