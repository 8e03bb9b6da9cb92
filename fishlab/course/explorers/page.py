"""An explorer as one HTML file. Its script only looks results up and draws them."""

import base64
import re
from collections.abc import Mapping, Sequence
from hashlib import sha256
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import numpy as np

from fishlab.apps.camaron import TIE
from fishlab.apps.controls import Controls
from fishlab.apps.help import glossary, question_mark
from fishlab.charts.simulation import rule_rows
from fishlab.charts.style import BLUE, DASHES, PALETTE
from fishlab.course.explorers.grid import Explorer, Outcome
from fishlab.io.document import render
from fishlab.language import again, tr
from fishlab.numerics import Array
from fishlab.quantities import label, with_unit
from fishlab.results import readable

GRID_FORMAT = 1
MISSING = 0xFFFF

Groups = Mapping[str, Mapping[str, Sequence[Any]]]


def explorer_html(explorer: Explorer, outcomes: Mapping[str, Outcome]) -> str:
    """The page in the present language. It links to nothing, so that it can be sent alone."""
    app = explorer.app()
    controls = app.controls
    weights = dict.fromkeys(explorer.weights, range(11))
    groups: Groups = {
        tr("Your rule"): explorer.shape,
        tr("What matters to you"): weights,
        tr("Scenario"): explorer.scenarios,
    }
    controls.helps |= explorer.helps
    meanings = dict(app.view(None).meanings)
    if "biomass" not in explorer.quantities:
        meanings.pop(label("biomass"), None)
    meanings.pop(tr("Today's F"), None)
    grid = _grid(explorer, outcomes, controls.labels)
    offline = tr(
        "This file holds {count} simulations made in advance with fishlab, at the study's usual "
        "errors. It needs no internet, and can be sent by e-mail. For other settings, run: fishlab "
        "apps",
        count=len(outcomes) * len(explorer.rules()),
    )
    opening = app.opening.html() if app.opening else ""
    return grid_html(explorer.title, opening, controls, groups, grid, meanings, offline)


def grid_html(
    title: str,
    opening: str,
    controls: Controls,
    groups: Groups,
    grid: Mapping[str, Any],
    meanings: Mapping[str, str],
    offline: str,
) -> str:
    """The page of any grid. ``groups`` has the values of its controls, and ``opening`` is HTML."""
    form = {
        heading: [_control(controls, name, values) for name, values in axes.items()]
        for heading, axes in groups.items()
    }
    values = {name: list(v) for axes in groups.values() for name, v in axes.items()}
    count = len(grid["names"]) - 1
    looks = {"colours": [*PALETTE[:count], BLUE], "dashes": [*DASHES[:count], []]}
    script = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    return render(
        "explorer.html",
        title=again(title),
        opening=opening,
        no_script=tr("The sliders need JavaScript. Save this file, and open it in a web browser."),
        groups=form,
        reset=tr("Reset"),
        glossary=glossary(meanings),
        offline=offline,
        grid={"format": GRID_FORMAT, **grid, **looks, "values": values},
        script=script,
        digest=base64.b64encode(sha256(script.encode()).digest()).decode(),
    )


def _control(controls: Controls, name: str, values: Sequence[Any]) -> dict[str, Any]:
    """A menu if it has options, and otherwise a slider."""
    widget, caption = controls.widgets[name], again(controls.labels[name])
    options = []
    if isinstance(widget, widgets.Dropdown):
        names = {value: option for option, value in widget.options}
        options = [names[value] for value in values]
    return {
        "name": name,
        "caption": caption,
        "options": options,
        "start": list(values).index(widget.value),
        "last": len(values) - 1,
        "help": question_mark(caption, controls.helps[name]),
    }


def _grid(
    explorer: Explorer, outcomes: Mapping[str, Outcome], labels: Mapping[str, str]
) -> dict[str, Any]:
    rules, count = explorer.rules(), len(explorer.rivals)
    names = [*map(again, explorer.rivals), tr("Your rule")]
    shapes = rule_rows({**explorer.rivals, **rules})
    phrases: dict[str, int] = {}
    scenarios = {key: _scenario(explorer, found, phrases) for key, found in outcomes.items()}
    return {
        "controls": {
            "scenario": list(explorer.scenarios),
            "rule": list(explorer.shape),
            "weights": list(explorer.weights),
        },
        "rows": {key: count + place for place, key in enumerate(rules)},
        "names": names,
        "shapes": {
            "title": tr("The rules"),
            "axes": list(map(again, explorer.rule_axes)),
            "x": shapes["status"].unique().round(3).tolist(),
            **packed(shapes["multiplier"].to_numpy()),
        },
        "scenarios": scenarios,
        "phrases": list(phrases),
        "objectives": [again(labels[name]) for name in explorer.weights],
        "winners": [tr("With your weights, “{name}” comes first.", name=name) for name in names],
        "tie": TIE,
        "quoted": [tr("“{name}”", name=name) for name in names],
        "words": {
            "tie": tr("With your weights, {names} tie for first place.", names="{names}"),
            "ranking": tr("Ranking under your weights"),
            "overall": tr("Overall score"),
            "noWeight": tr("Give at least one objective some weight."),
            "noRule": tr(
                "“{lower}” must be below “{upper}”. Lower the first, or raise the second.",
                lower=labels["limit"],
                upper=labels["trigger"],
            ),
        },
    }


def _scenario(explorer: Explorer, outcome: Outcome, phrases: dict[str, int]) -> dict[str, Any]:
    about = outcome.about
    units = {name: again(unit) for name, unit in about.units.items()}
    study, *notes = about.notes
    legend = tr(
        "{study}; {replicates} replicates. Lines are medians; bands hold 50% and 90% of your "
        "rule's outcomes. Dashed black: the manager's targets.",
        study=study,
        replicates=about.run["catch"].shape[1],
    )
    return {
        "panels": [
            {
                "title": with_unit(label(quantity), quantity, units),
                "x": about.run.times.tolist(),
                "reference": about.references.get(quantity),
                **packed(outcome.fans[:, place]),
            }
            for place, quantity in enumerate(explorer.quantities)
        ],
        "years": "–".join(map(str, dict.fromkeys(about.years))),
        "captions": [again(measure.caption) for measure in about.measures.values()],
        "table": ["|".join(map(_number, row)) for row in outcome.table.tolist()],
        "sentences": [phrased(text, phrases) for text in outcome.sentences],
        "scores": [scores.round(7).tolist() for scores in outcome.scores],
        "notes": [legend, *map(again, notes)],
    }


def phrased(text: str, phrases: dict[str, int]) -> list[int]:
    """Sentences repeat from rule to rule, so each is stored once, in ``phrases``."""
    return [phrases.setdefault(part, len(phrases)) for part in re.split(r"(?<=\.) ", again(text))]


def _number(value: float) -> str:
    if not abs(value) < 10:
        return readable(value)
    return f"{value:.2g}" if 0 < abs(value) < 0.005 else f"{value:.2f}"


def packed(values: Array) -> dict[str, Any]:
    """Two bytes a number, as shares of the largest: finer than any screen, and half of JSON."""
    known = np.isfinite(values)
    top = float(values.max(where=known, initial=0)) or 1.0
    levels = np.where(known, np.rint(values.clip(0) / top * (MISSING - 1)), MISSING)
    return {"top": top, "packed": base64.b64encode(levels.astype("<u2").tobytes()).decode()}
