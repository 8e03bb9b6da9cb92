"""The boxes in which a method's priors and life history are typed."""

from typing import Any

import ipywidgets as widgets

from fishlab.apps.controls import Controls
from fishlab.assess.ranges import RESILIENCE
from fishlab.io.numbers import typed_numbers
from fishlab.language import again, input_error, tr

_SCHAEFER = ("resilience", "r", "k_range", "start", "end", "seed")
SWITCHES = {f"no_{name}": {name: "off"} for name in ("start", "intermediate", "end", "q")}
FIELDS = {
    "bsm": (*_SCHAEFER, "plain_ranges", *SWITCHES),
    "cmsy": _SCHAEFER,
    "ocom": ("resilience", "r", "min_depletion", "max_depletion", "seed"),
    "pella_tomlinson": ("change_year", "schaefer"),
    "lbspr": ("linf", "mk", "l50", "l95", "pad"),
    "lbi": ("linf", "mk", "l50", "interpolate"),
    "lbpa": ("linf", "k", "m", "l50", "l95", "steepness"),
    "depletion": ("pulses", "step", "m_prior", "proportional"),
}
PAIRS = ("r", "k_range", "start", "end", "m_prior")
REQUIRED = ("linf", "mk", "k", "m", "l50", "l95")
# Each tick box, and the settings that it stands for.
TICKS: dict[str, dict[str, Any]] = {
    "pad": {"pad": True},
    "plain_ranges": {"plain_ranges": True},
    "interpolate": {"interpolate": True},
    **SWITCHES,
    "schaefer": {"fixed": {"p": 2}},
    "proportional": {"fixed": {"beta": 1}},
}


class Form:
    def __init__(self, controls: Controls) -> None:
        self.controls = controls
        levels = {
            "high": tr("High resilience"),
            "medium": tr("Medium resilience"),
            "low": tr("Low resilience"),
            "very low": tr("Very low resilience"),
        }
        controls.choice("resilience", tr("Resilience"), levels, "medium")
        steps = {"week": tr("Week"), "day": tr("Day"), "month": tr("Month")}
        controls.choice("step", tr("Time step"), steps, "week")
        pair, needed = tr("low - high"), tr("required")
        boxes = {
            "r": (tr("Range of r"), pair),
            "k_range": (tr("Range of k"), pair),
            "start": (tr("B/k, first year"), pair),
            "end": (tr("B/k, last year"), pair),
            "min_depletion": (tr("Lowest final B/k"), "0.15"),
            "max_depletion": (tr("Highest final B/k"), "0.6"),
            "change_year": (tr("Year of change"), tr("none")),
            "linf": ("Linf", needed),
            "mk": ("M/K", needed),
            "k": (tr("Growth, K"), needed),
            "m": (tr("Mortality, M"), needed),
            "l50": (tr("Maturity, L50"), needed),
            "l95": (tr("Maturity, L95"), needed),
            "steepness": (tr("Steepness"), "1"),
            "pulses": (tr("Steps with recruits"), tr("search")),
            "m_prior": (tr("Prior of M"), tr("M a step; its SE")),
            "seed": (tr("Seed"), "1"),
        }
        self.labels = {name: label for name, (label, _) in boxes.items()}
        for name, (label, hint) in boxes.items():
            self._add_box(name, label, hint)
        controls.checkbox("plain_ranges", tr("My ranges of r and k hold 95%"), False)
        controls.checkbox("no_start", tr("Prior off: B/k, first year (start)"), False)
        controls.checkbox("no_intermediate", tr("Prior off: B/k in between (intermediate)"), False)
        controls.checkbox("no_end", tr("Prior off: B/k, last year (end)"), False)
        controls.checkbox("no_q", tr("Prior off: recent fishing (q)"), False)
        controls.checkbox("interpolate", tr("Spread fish within classes (interpolate)"), False)
        controls.checkbox("pad", tr("No larger fish was caught (pad)"), False)
        controls.checkbox("schaefer", tr("Fix p at 2 (Schaefer)"), False)
        controls.checkbox("proportional", tr("Fix β at 1"), False)

    def _add_box(self, name: str, label: str, hint: str) -> None:
        box = widgets.Text()
        self.controls.add(name, label, box)
        self.controls.on_language(lambda: setattr(box, "placeholder", str(again(hint))))

    def show(self, method: str | None) -> None:
        wanted = FIELDS.get(method or "", ())
        shown = {name: name in wanted for name in (*self.labels, *TICKS, "resilience", "step")}
        # A typed range of r replaces the menu.
        shown["resilience"] &= not self.controls["r"].strip()
        for name in ("start", "end"):
            shown[name] &= not (shown[f"no_{name}"] and self.controls[f"no_{name}"])
        self.controls.reveal(**shown)

    def fill(self, **texts: str) -> None:
        """Empty the boxes, but for these."""
        self.controls.set(**dict.fromkeys(self.labels, "") | texts, **dict.fromkeys(TICKS, False))

    def settings(self, method: str) -> dict[str, Any]:
        """The keyword arguments of `analyse`."""
        found = {name: self._value(name) for name in FIELDS[method]}
        if lacking := [self.labels[n] for n in REQUIRED if n in found and found[n] is None]:
            raise input_error("Fill in these boxes: {names}.", names="; ".join(map(again, lacking)))
        for name, meaning in TICKS.items():
            found |= meaning if found.pop(name, False) else {}
        if method == "ocom":
            found["r"] = found["r"] or RESILIENCE[found["resilience"]]
        if found.get("r"):
            found.pop("resilience", None)
        if "k_range" in found:
            found["k"] = found.pop("k_range")
        if method == "lbi":
            found["lmat"] = found.pop("l50")
        if found.get("change_year"):
            found["changes"] = ("r", "k")
        if method == "depletion" and not found["pulses"]:
            found["pulses"] = "search"
        return {name: value for name, value in found.items() if value is not None}

    def _value(self, name: str) -> Any:
        if name not in self.labels:
            return self.controls[name]
        label = self.labels[name]
        numbers = typed_numbers(label, self.controls[name])
        if not numbers or name == "pulses":
            return numbers or None
        wanted = 2 if name in PAIRS else 1
        if len(numbers) != wanted:
            raise input_error(
                "{name} takes {wanted} number(s), not {found}.",
                name=label,
                wanted=wanted,
                found=len(numbers),
            )
        return tuple(numbers) if name in PAIRS else numbers[0]
