"""The boxes in which a method's priors and life history are typed."""

from typing import Any

import ipywidgets as widgets

from fishlab.apps.controls import Controls
from fishlab.errors import InputError
from fishlab.io.numbers import typed_numbers
from fishlab.language import again, tr

_SCHAEFER = ("resilience", "r", "k_range", "start", "end", "seed")
FIELDS = {
    "bsm": _SCHAEFER,
    "cmsy": _SCHAEFER,
    "ocom": ("r", "min_depletion", "max_depletion", "seed"),
    "pella_tomlinson": ("change_year",),
    "lbspr": ("linf", "mk", "l50", "l95"),
    "lbi": ("linf", "mk", "l50"),
    "lbpa": ("linf", "k", "m", "l50", "l95", "steepness"),
    "depletion": ("pulses", "step", "m_prior"),
}
PAIRS = ("r", "k_range", "start", "end", "m_prior")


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

    def _add_box(self, name: str, label: str, hint: str) -> None:
        box = widgets.Text()
        self.controls.add(name, label, box)
        self.controls.on_language(lambda: setattr(box, "placeholder", str(again(hint))))

    def show(self, method: str | None) -> None:
        wanted = FIELDS.get(method or "", ())
        self.controls.reveal(**{n: n in wanted for n in (*self.labels, "resilience", "step")})

    def fill(self, **texts: str) -> None:
        """Empty the boxes, but for these."""
        self.controls.set(**dict.fromkeys(self.labels, "") | texts)

    def settings(self, method: str) -> dict[str, Any]:
        """The keyword arguments of `analyse`."""
        found = {name: self._value(name) for name in FIELDS[method]}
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
            raise InputError(
                tr(
                    "{name} takes {wanted} number(s), not {found}.",
                    name=label,
                    wanted=wanted,
                    found=len(numbers),
                )
            )
        return tuple(numbers) if name in PAIRS else numbers[0]
