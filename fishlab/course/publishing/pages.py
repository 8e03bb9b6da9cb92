"""A published plan as the explorers' page, in each language."""

from html import escape
from typing import Any

import numpy as np

from fishlab.apps.controls import Controls
from fishlab.apps.dashboard import download_link
from fishlab.course.explorers.page import grid_html, packed, phrased
from fishlab.course.kernel import speaking
from fishlab.course.publishing.publication import Publication, no_rule
from fishlab.io.writing import csv_download, for_xml
from fishlab.language import LANGUAGES, for_visitors, get_language, tr
from fishlab.quantities import label


def pages(publication: Publication, index: str) -> dict[str, bytes]:
    """The first language's is called ``index``, and the other's starts with its code."""
    found, first = {}, publication.settings.language
    names = {code: index if code == first else f"{code}_{index}" for code in LANGUAGES}
    for language, name in names.items():
        with speaking(language), for_visitors(str):
            found[name] = for_xml(_page(publication, names)).encode()
    return found


def _page(publication: Publication, names: dict[str, str]) -> str:
    results, controls, phrases = publication.results, Controls(lambda _: None), dict[str, int]()
    publication.add_controls(controls)
    sliders = {name: own.options for name, own in controls.widgets.items() if name != "rule"}
    scenarios = [_scenario(publication, rule, phrases) for rule in results.offers]
    grid = {
        "controls": {"scenario": ["rule"], "rule": list(sliders), "weights": []},
        "names": publication.names(),
        "scenarios": dict(enumerate(scenarios)),
        "phrases": list(phrases),
        "words": {"noRule": no_rule()},
    }
    links = [
        f'<a href="{names[code]}" lang="{code}">{escape(text)}</a>'
        for code, text in LANGUAGES.items()
        if code != get_language()
    ]
    if results.data is not None:
        links.append(download_link("data.csv", csv_download(results.data), "text/csv", tr("Data")))
    return grid_html(
        publication.title,
        f"{publication.settings.opening()}<p>{' · '.join(links)}</p>",
        controls,
        {tr("Your rule"): {"rule": list(results.offers)} | sliders},
        grid,
        publication.meanings(),
        tr("Simulated in advance with fishlab. This page needs no internet."),
    )


def _scenario(publication: Publication, rule: str, phrases: dict[str, int]) -> dict[str, Any]:
    results, rivals = publication.results, publication.rivals()
    offer = results.offers[rule]
    rows = offer.table.to_dict("records")
    fans = np.concatenate([each.fans for each in (*results.rivals.values(), offer)], dtype=float)
    references = results.settings["limit"], None
    return {
        "sliders": list(publication.sliders(rule)),
        "rows": {key: len(rivals) + place for place, key in enumerate(offer.keys)},
        "panels": [
            {
                "title": label(quantity, publication.units()),
                "x": results.times.tolist(),
                "reference": references[place],
                **packed(fans[:, place]),
            }
            for place, quantity in enumerate(publication.quantities)
        ],
        "years": "",
        "captions": [caption for caption, _ in publication.measures().values()],
        "table": ["|".join(publication.cells(row)) for row in (*rivals, *rows)],
        "headlines": list(map(publication.headline, rows)),
        "sentences": [phrased(publication.sentence(rule, i), phrases) for i in range(len(rows))],
        "notes": publication.notes(),
    }
