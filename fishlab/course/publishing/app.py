"""A published plan as a dashboard. Its sliders look results up, so a kernel holds no data."""

import os
import re
from collections.abc import Mapping
from html import escape
from pathlib import Path

import altair as alt
import ipywidgets as widgets
import numpy as np
import pandas as pd

from fishlab.apps.dashboard import Dashboard, View, note, numbers_table
from fishlab.apps.page import styled
from fishlab.apps.rule_panels import fan_data, fan_panels
from fishlab.charts.style import Chart, finish
from fishlab.course.explorers.grid import key
from fishlab.course.publishing.folder import for_a_visitor, opened
from fishlab.course.publishing.publication import no_rule
from fishlab.errors import InputError
from fishlab.language import LANGUAGE_VARIABLE, again, set_language, tr
from fishlab.mse.loop.result import FAN

HEADLINE = "margin:6px 0;font-size:1.15em;font-weight:700;color:var(--accent)"


class PublishedApp(Dashboard):
    """The app of a folder that ``fishlab publish`` made."""

    def __init__(self, folder: str | Path = ".") -> None:
        super().__init__()
        served = any(name.startswith("VOILA_") for name in os.environ)
        self.publication = for_a_visitor(Path(folder)) if served else opened(Path(folder), print)
        if LANGUAGE_VARIABLE not in os.environ:
            set_language(self.publication.settings.language)
        self.title = self.publication.title
        self.controls.heading(tr("Your rule"))
        self.publication.add_controls(self.controls)
        self.controls.on_language(self._keep_labels_as_text)
        self.headline = styled(widgets.HTML(), "fishlab-headline")
        self.controls.order.append(self.headline)
        self.start()

    def _keep_labels_as_text(self) -> None:
        """MathJax would typeset what lies between two dollar signs, but not across tags.

        The signs are entities, since the widget's sanitiser also looks for pairs of them.
        """
        for name, widget in self.controls.widgets.items():
            text = escape(again(self.controls.labels[name]))
            widget.description_allow_html = True
            widget.description = re.sub(r"[$\\]", lambda m: f"<span>&#{ord(m[0])};</span>", text)

    def panel(self) -> widgets.VBox:
        opening, top = self.publication.settings.opening, styled(widgets.HTML(), "fishlab-opening")
        self.controls.on_language(lambda: setattr(top, "value", opening()))
        return widgets.VBox([*[top] * bool(top.value), super().panel()])

    def take(self, settings: Mapping[str, str]) -> list[str]:
        offered = {name: own.options for name, own in self.controls.widgets.items()}
        valid = {
            n: text for n, text in settings.items() if n == "rule" or text in offered.get(n, ())
        }
        return super().take(valid)

    def view(self, changed: str | None) -> View:
        shown, results, rule = self.publication, self.publication.results, self.controls["rule"]
        offer, sliders, names = results.offers[rule], shown.sliders(rule), shown.names()
        self.controls.reveal(**{n: n in (*sliders, "rule") for n in self.controls.widgets})
        setting = key([self.controls.widgets[name].index for name in sliders])
        if setting not in offer.keys:
            self.headline.value = ""
            raise InputError(no_rule())
        place = offer.keys.index(setting)
        rows = [*shown.rivals(), offer.table.iloc[place]]
        self.headline.value = f'<p style="{HEADLINE}">{escape(shown.headline(rows[-1]))}</p>'
        fans = np.array([*(each.fans[0] for each in results.rivals.values()), offer.fans[place]])
        axes = {"rule": names, "quantity": shown.quantities, "time": results.times}
        index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
        futures = pd.DataFrame(fans.reshape(len(index), -1), index, list(FAN)).reset_index()
        captions = [caption for caption, _ in shown.measures().values()]
        table = pd.DataFrame(map(shown.cells, rows), names, captions).T
        notes = "".join(map(note, shown.notes()))
        return View(
            data=fan_data(futures, {shown.quantities[0]: results.settings["limit"]}),
            html=f'<div class="output">{numbers_table(table)}</div>{notes}',
            downloads={} if results.data is None else {tr("Data"): results.data},
            sentence=shown.sentence(rule, place),
            meanings=shown.meanings(),
        )

    def chart(self) -> Chart:
        shown = self.publication
        panels = fan_panels(shown.names(), shown.quantities, shown.units())
        return finish(alt.hconcat(*(p.properties(width=370, height=220) for p in panels)))
