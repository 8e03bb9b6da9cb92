"""The results of a simulation in plain words, for the apps that test rules."""

from collections.abc import Mapping, Sequence

import pandas as pd

from fishlab import mse
from fishlab.language import again, joined, tr
from fishlab.mse.loop.result import Window
from fishlab.mse.scoring.measures import Measure
from fishlab.quantities import MEASURE_HELP, SIMULATION, label


def rule_sentence(run: mse.Simulation, own: str, window: Window = None, below: float = 0.5) -> str:
    """The risk of B/Bmsy < ``below`` under the rule ``own``, and how it compares."""
    measures = {"risk": mse.probability("b_bmsy", below=below), "catch": mse.mean("catch")}
    times = run.times[run.steps(window)]
    years = int(times[0]), int(times[-1])
    return table_sentence(mse.performance(run, measures, window), own, years, below)


def table_sentence(
    table: pd.DataFrame, own: str, years: tuple[int, int], below: float = 0.5
) -> str:
    """The same, from each rule's ``risk`` and mean ``catch`` over those years."""
    # Plain numbers, since this runs at every move of a slider.
    rows = zip(table.index, table["risk"], table["catch"], strict=True)
    others = {name: (risk, catch) for name, risk, catch in rows if not pd.isna(risk + catch)}
    if own not in others:
        return tr("Under your rule no future is left to count.")
    mine, (first, last) = others.pop(own), years
    when = tr("In {year}", year=first)
    if last > first:
        when = tr("In an average year of {first}–{last}", first=first, last=last)
    levels = {
        1: tr("the size that yields most (Bmsy)"),
        0.5: tr("half the size that yields most"),
    }
    parts = [
        tr(
            "{when}, your rule leaves the stock below {level} in {count} of 100 futures.",
            when=when,
            level=levels.get(below) or tr("{share:g} times Bmsy", share=below),
            count=_in_100(mine[0]) or (tr("fewer than 1") if mine[0] else 0),
        )
    ]
    if not others:
        return parts[0]
    safest = min(others, key=lambda name: (others[name][0], -others[name][1]))
    richest = max(others, key=lambda name: (others[name][1], -others[name][0]))
    if len(others) == 1:
        rivals = {safest: tr("“{name}”", name=safest)}
    elif safest == richest:
        rivals = {safest: tr("“{name}”, the best of the others on both counts", name=safest)}
    else:
        rivals = {
            safest: tr("“{name}”, the safest of the others", name=safest),
            richest: tr("“{name}”, the most productive of them", name=richest),
        }
    for name, rival in rivals.items():
        parts.append(
            tr(
                "Against {rival}, it {catch} and {safety}.",
                rival=rival,
                catch=catch_change(mine[1], others[name][1]),
                safety=_risk_change(mine[0], others[name][0]),
            )
        )
    return joined(parts, " ")


def _in_100(chance: float) -> int:
    return round(100 * round(chance, 2))  # As the tables round it.


def catch_change(mine: float, theirs: float) -> str:
    if mine > 10 * theirs:
        return tr("catches over ten times as much")
    percent = round(100 * (mine / theirs - 1)) if theirs else 0
    if percent > 0:
        return tr("gains {percent}% in catch", percent=percent)
    if percent < 0:
        return tr("loses {percent}% in catch", percent=-percent)
    return tr("catches the same")


def _risk_change(mine: float, theirs: float) -> str:
    more = _in_100(mine) - _in_100(theirs)
    if more > 0:
        return tr("adds {count} to those bad futures", count=more)
    if more < 0:
        return tr("avoids {count} of the bad futures", count=-more)
    return tr("runs the same risk")


def panel_meanings(quantities: Sequence[str]) -> dict[str, str]:
    """What the charts of these quantities show."""
    futures = tr(
        "Each future is one replicate, with its own errors. Half of the futures lie above a line; "
        "the dark band holds 50 in 100, and the light band 90."
    )
    lines = tr("Lines and bands")
    return {lines: futures} | {label(name): again(SIMULATION[name].help) for name in quantities}


def measure_meanings(measures: Mapping[str, Measure], **own: str) -> dict[str, str]:
    """By caption, for the names of `mse.standard_measures` and for those explained in ``own``."""
    return {each.caption: again((MEASURE_HELP | own)[name]) for name, each in measures.items()}


def effort_rule_help() -> dict[str, str]:
    """For the controls of a rule that sets effort from the catch rate, and of its errors."""
    return {
        "target": tr(
            "The effort allowed when catch rates are good. 1 is the effort that yields most in "
            "the long run; 0.8 is a fifth less."
        ),
        "trigger": tr(
            "Below this catch rate the rule starts to cut effort. 1 is the catch rate of a stock "
            "at the size that yields most."
        ),
        "limit": tr(
            "Below this catch rate the fishery closes. It must be lower than the trigger; at 0 it "
            "never closes."
        ),
        "process": tr(
            "Nature's good and bad years. At 0.2, a usual year is about 20% better or worse than "
            "expected."
        ),
        "observation": tr(
            "How far the measured catch rate strays from the true one. 0.2 is about 20%."
        ),
        "implementation": implementation_help(),
    }


def implementation_help() -> str:
    return tr("How far real fishing strays from what the rule ordered. 0.2 is about 20%.")


def status_rule_help() -> dict[str, str]:
    """For the controls of a rule that sets F from the estimated B/Bmsy."""
    return {
        "target": tr(
            "The fishing pressure allowed on a healthy stock. 1 is the pressure that yields most "
            "in the long run."
        ),
        "trigger": tr(
            "Below this estimated B/Bmsy the rule starts to cut fishing. 1 is the stock size that "
            "yields most."
        ),
        "limit": tr("Below this estimated B/Bmsy the fishery closes."),
    }
