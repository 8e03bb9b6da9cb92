"""Which rules a published plan offers, and the procedure at each position of their sliders."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, is_dataclass, replace
from inspect import getdoc, isfunction
from numbers import Real
from typing import Any

import numpy as np

from fishlab import mse, require
from fishlab.advice import stored
from fishlab.advice.candidates import Candidate, own_candidates
from fishlab.advice.result import CLOSURE, TODAY, Plan
from fishlab.course.explorers.grid import key, settings
from fishlab.errors import InputError, attempt
from fishlab.language import input_error, tr
from fishlab.mse.loop.faults import explained

MOST_SETTINGS = 500
# Starts the name of a slider that the author labelled.
OWN = ":"
# The label and the help of each setting that can be a slider.
WORDS = {
    "multiplier": (tr("Multiplier"), tr("The rule's number is multiplied by this.")),
    "target": (
        tr("F/Fmsy"),
        tr("The fishing allowed on a healthy stock. 1 is what yields most in the long run."),
    ),
    "value": (tr("Yearly level"), tr("The same catch or effort is aimed at in every year.")),
    "min_size": (tr("Minimum size"), tr("Smaller fish go back into the sea. At 0 all are kept.")),
    "release_mortality": (
        tr("Die on release"),
        tr("The share of the fish put back that die anyway."),
    ),
    "trigger": (tr("Trigger"), tr("Below this index or B/Bmsy the rule starts to cut fishing.")),
    "limit": (tr("Closure"), tr("Below this estimated B/Bmsy the fishery closes.")),
    "gain": (
        tr("Responsiveness"),
        tr("How strongly the rule reacts to the data. Too much, and it chases noise."),
    ),
    "level": (tr("Level"), tr("Move it to see what it changes.")),
    "max_change": (
        tr("Largest change"),
        tr("The most that one decision may change the advice. With ∞ there is no cap."),
    ),
    "interval": (tr("Years between decisions"), tr("The years for which each decision stands.")),
}
# The first of these that a rule has is the one that a plan tunes.
TUNED = ("multiplier", "target", "value", "min_size")
CALENDAR = {"max_change": (0.1, 0.2, 0.3), "interval": (1, 2, 3, 5)}
FACTORS, SIZES = (0.5, 0.7, 0.85, 1.15, 1.3, 1.6, 2), (0.8, 0.87, 0.93, 1.07, 1.13, 1.2)
# For a multiplier that compounds from one decision to the next.
DRIFTS = (0.91, 0.94, 0.97, 1.03, 1.06, 1.09)


@dataclass(frozen=True)
class Family:
    """A procedure for any values of its sliders, which `make` takes by name.

    Each slider has its rising ``values``, and its ``start`` among them.
    """

    make: Callable[[dict[str, Any]], mse.Procedure]
    values: dict[str, list[Any]] = field(default_factory=dict)
    start: dict[str, Any] = field(default_factory=dict)
    description: str = ""

    def procedures(self, rule: str) -> dict[str, mse.Procedure]:
        """By `key`, but for values that contradict each other, as a limit above its trigger."""
        count = math.prod(map(len, self.values.values()))
        counted = tr("The number of settings of “{name}”", name=rule)
        require.whole(counted, count, at_most=MOST_SETTINGS)
        made = {at: attempt(self.make, values) for at, values in settings(self.values)}
        for axis, (name, values) in enumerate(self.values.items()):
            where = f"{rule}, {name.removeprefix(OWN)}"
            if len(values) < 2:
                raise input_error("{slider}: a slider needs two values or more.", slider=where)
            for place, value in enumerate(values):
                tried = [found for at, found in made.items() if at[axis] == place]
                if all(isinstance(found, InputError) for found in tried):
                    raise InputError(f"{where} = {shown(name, value)}: {tried[0]}")
        return {key(at): found for at, found in made.items() if not isinstance(found, InputError)}


def shown(name: str, value: Any) -> str:
    if name != "max_change":
        return f"{value:.10g}"
    down, up = (f"{100 * share:.6g}%" for share in value or (0, 0))
    return "∞" if value is None else down if down == up else f"−{down} +{up}"


def _numbers(rule: Any) -> list[str]:
    return [n for n in WORDS if is_dataclass(rule) and isinstance(vars(rule).get(n), Real)]


def usual_sliders(plan: Plan) -> dict[str, list[str]]:
    """The number that was tuned and the cap on change, which a size limit does not meet."""
    found = {}
    for name, procedure in plan.procedures.items():
        rule = procedure.rule
        tuned = [own for own in TUNED if own in _numbers(rule) and getattr(rule, own)][:1]
        found[name] = tuned + ["max_change"] * (tuned != ["min_size"])
    return {name: own for name, own in found.items() if name not in (TODAY, CLOSURE)}


def as_tested(plan: Plan, name: str) -> Family:
    return Family(lambda _: plan.procedures[name])


def families(plan: Plan, sliders: Any, rules: Mapping[str, Any]) -> dict[str, Family]:
    """The rules that the settings name, then the notebook's others."""
    if sliders is None:
        sliders = {name: dict.fromkeys(own, "auto") for name, own in usual_sliders(plan).items()}
    own = {name: _of_the_author(plan, name, given) for name, given in rules.items()}
    # Plain English names, so that the settings read alike in either language.
    names = dict.fromkeys(map(str, [*plan.procedures, *own]))
    asked = {require.choice("sliders", name, names): wanted for name, wanted in sliders.items()}
    found = {}
    for name in [*asked, *(name for name in own if name not in asked)]:
        base = own.get(name) or as_tested(plan, name)
        simulated = plan.stocks and (name in own or not stored.lacks_code(plan.procedures[name]))
        wanted, today = asked.get(name, {}), plan.settings["today"]
        found[name] = _with_sliders(name, base, wanted, today) if simulated else base
    if not found:
        raise input_error("sliders names no rule. Choose among: {names}.", names=", ".join(names))
    return found


def _with_sliders(rule: str, base: Family, wanted: Mapping[str, Any], today: float) -> Family:
    if isinstance(first := attempt(base.make, base.start), InputError):
        raise InputError(f"{rule}: {first}")
    values, start = dict(base.values), dict(base.start)
    own, added = [] if values else _numbers(first.rule), []
    for asked, given in wanted.items():
        added.append(name := require.choice(f'sliders."{rule}"', asked, [*own, *CALENDAR]))
        start[name] = getattr(first if name in CALENDAR else first.rule, name)
        place = f'sliders."{rule}".{name}'
        listed = _around(first.rule, name, start[name], today) if given == "auto" else given
        if not isinstance(listed, list):
            raise input_error(
                '{name} is {value!r}; write "auto", or numbers in square brackets.',
                name=place,
                value=given,
            )
        if name == "max_change":
            caps = [require.number(place, v, above=0, at_most=1) for v in listed if v != math.inf]
            pairs = sorted({*zip(caps, caps, strict=True), start[name]} - {None})
            values[name] = pairs + [None] * (math.inf in listed or start[name] is None)
        else:
            values[name] = _rising(place, [*listed, start[name]])

    def make(chosen: dict[str, Any]) -> mse.Procedure:
        made: Any = base.make({name: chosen[name] for name in base.values})
        of_rule = {name: chosen[name] for name in added if name not in CALENDAR}
        made = replace(made, rule=replace(made.rule, **of_rule)) if of_rule else made
        return replace(made, **{name: chosen[name] for name in added if name in CALENDAR})

    return replace(base, make=make, values=values, start=start)


def _around(rule: Any, name: str, value: float, today: float) -> list[float]:
    if name in CALENDAR:
        return list(CALENDAR[name])
    drifts = name == "multiplier" and not isinstance(rule, mse.HarvestRateRule)
    factors = DRIFTS if drifts else SIZES if name == "min_size" else FACTORS
    values = [value * factor for factor in factors]
    # However cautious the plan, a visitor will want to try fishing as usual.
    usual = {"multiplier": 1, "target": 1, "value": today}.get(name, 0)
    if usual > values[-1]:
        values += np.linspace(values[-1], usual, 4)[1:].tolist()
    return [float(f"{each:.3g}") for each in values]


def _rising(name: str, values: list[Any]) -> list[float]:
    """Values that would read alike are one. Whole numbers stay so, for a rule that counts years."""
    for value in values:
        require.number(name, value)
    return sorted({f"{value:.10g}": value for value in values}.values())


def _of_the_author(plan: Plan, name: str, given: Any) -> Family:
    """As `fishlab.plan` takes it, or a function with the values of each of its sliders."""
    calendar, place = next(iter(plan.procedures.values())), f"rules[{name!r}]"
    function, ends = given if isinstance(given, tuple) and len(given) == 2 else (given, None)
    tested = name in plan.tuned and not isinstance(ends, Mapping)
    if name in plan.procedures and not tested:
        raise input_error("The plan has its own {names}. Rename yours.", names=name)
    if not plan.stocks:
        raise input_error(
            "This plan's file has no operating models to test “{name}” on. Make the plan again.",
            name=name,
        )
    values, start = {}, {}
    if isinstance(ends, Mapping):
        rule = function
        for label, listed in ends.items():
            require.numbers(f"{place}: {label}", listed)
            own = _rising(f"{place}: {label}", np.ravel(listed).tolist())
            values[f"{OWN}{label}"], start[f"{OWN}{label}"] = own, own[len(own) // 2]
    else:
        (candidate,) = own_candidates({name: given}).values()
        rule = candidate.rule if ends is not None else lambda: given
        if ends is not None:
            own = [float(f"{value:.3g}") for value in candidate.values]
            start["level"] = plan.tuned[name] if tested else own[len(own) // 2]
            values["level"] = _rising(place, [*own, start["level"]])

    def make(chosen: dict[str, Any]) -> mse.Procedure:
        try:
            return Candidate(lambda _: rule(*chosen.values())).procedure(calendar, 0)
        except Exception as error:
            raise InputError(explained(error, rule)) from None

    if tested:
        plan._check_unchanged(name, make(start))
    return Family(make, values, start, (isfunction(function) and getdoc(function)) or "")
