"""Asking the rules for advice, checking what they return, and limiting how it changes."""

import copy
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any, get_args

import numpy as np
from numpy.exceptions import AxisError

from fishlab import require
from fishlab.errors import InputError
from fishlab.language import input_error, joined, tr
from fishlab.mse.loop.advice import Advice, Fishing, Kind, WatchedEstimate
from fishlab.mse.loop.cautions import gathering
from fishlab.mse.loop.data import Data
from fishlab.mse.loop.faults import NoAdviceError, explained
from fishlab.mse.loop.protocols import Rule
from fishlab.mse.loop.regulations import check_size, closed_parts, regulated, regulations, standing
from fishlab.numerics import Array


@dataclass(frozen=True)
class Schedule:
    """How late the data come, how often advice is given, and how far it may move.

    ``last_advice`` is in force at the start, and for the ``wait`` years before the first decision.
    """

    lag: int = 0
    interval: int = 1
    max_change: Any = None
    last_advice: float | None = None
    wait: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "lag", require.whole("lag", self.lag, at_least=0))
        object.__setattr__(self, "interval", require.whole("interval", self.interval, at_least=1))
        if self.max_change is not None:
            both = require.one_or_pair("max_change", self.max_change, at_least=0)
            require.number("max_change", both[0], at_most=1)
            object.__setattr__(self, "max_change", both)

    def settle(self, advice: Fishing, before: Array) -> Fishing:
        """Where an assessment failed the last advice stands. A closed fishery reopens uncapped."""
        value = np.where(np.isnan(advice.value), before, advice.value)
        if self.max_change is not None:
            down, up = self.max_change
            value = np.clip(
                value, (1 - down) * before, np.where(before > 0, (1 + up) * before, np.inf)
            )
        value.flags.writeable = False
        return replace(advice, value=value)


@dataclass(frozen=True)
class OneReplicate:
    rule: Rule

    def __call__(self, data: Data) -> Advice:
        answers = [self._one(data, i) for i in range(len(data.previous))]
        if strange := [answer for answer in answers if not isinstance(answer, Advice)]:
            return strange[0]
        if len({answer.kind for answer in answers}) > 1:
            raise input_error("Its advice must always be of one kind.")
        steps = data.steps_per_year
        value = _together([np.nan if answer.value is None else answer.value for answer in answers])
        joint = Advice(answers[0].kind, None if answers[0].value is None else value)
        if all(regulations(answer, 1, steps) is None for answer in answers):
            return joint
        return replace(
            joint,
            min_size=_together([answer.min_size for answer in answers]),
            release_mortality=_together([answer.release_mortality for answer in answers]),
            closed=closed_parts([answer.closed for answer in answers], steps),
        )

    def _one(self, data: Data, replicate: int) -> Advice:
        try:
            return self.rule(data.take(replicate))
        except IndexError as error:
            if "too many indices" not in str(error) and not isinstance(error, AxisError):
                raise
        # It was written for all replicates, as in data.index[:, -1], so it gets a batch of one.
        return self.rule(data.take(slice(replicate, replicate + 1)))


def _together(values: list[Any]) -> Array:
    return np.array([v[0] if getattr(v, "shape", ()) == (1,) else v for v in values])


def one_replicate(rule: Rule) -> Rule:
    """Adapt a rule that was written for one replicate, with plain numbers and ``if``.

    Its series are then (time,), though ``data.index[:, -1]`` still works. It runs once for each
    replicate, so it is slower.

    Parameters
    ----------
    rule : callable

    Examples
    --------
    >>> from fishlab import mse
    >>> def cautious(data):
    ...     return Advice("catch", 10 if data.index[-1] > 50 else 0)
    >>> run = mse.simulate(mse.BiomassModel(0.8, 100, 30), {"mine": one_replicate(cautious)})
    >>> run["catch"][0, 0, :4].tolist()
    [0.0, 0.0, 0.0, 10.0]
    """
    return OneReplicate(rule)


class _UnsoundAdviceError(InputError):
    replicate: int


class Panel:
    """All the rules of a run. Settings of one ``stackable`` class answer in a single call."""

    def __init__(self, rules: Mapping[str, Rule]) -> None:
        self.rules = rules
        self.stacked = _stacked(list(rules.values()))
        self.cautions: dict[tuple[str, str], str] = {}
        self.failures: dict[str, int] = {}
        self._kinds: dict[str, str] = {}
        self._regulations: dict[str, Array | None] = {}

    def advise(self, data: Data, first: int) -> Fishing:
        """``first`` numbers the first replicate. NaN is left where the assessment failed."""
        shape = data.previous.shape
        if self.stacked:
            with suppress(InputError, AttributeError):  # Asked alone, each rule explains itself.
                advice = self.stacked(data)
                values = np.broadcast_to(np.asarray(advice.value), shape)
                if np.isfinite(values).all():
                    return Fishing(values, np.full((shape[0], 1), advice.kind))
        values, others = np.empty(shape), []
        for i, (name, rule) in enumerate(self.rules.items()):
            values[i], own = self._ask(name, rule, data.take(i), first)
            others.append(own)
        return regulated(Fishing(values, np.array(list(self._kinds.values()))[:, None]), others)

    def _ask(self, name: str, rule: Rule, data: Data, first: int) -> tuple[Array, Array | None]:
        with gathering() as warnings:
            try:
                value, others, failed = self._answer(name, rule, data)
            except Exception as error:
                replicate, cause = self._culprit(name, rule, data, error)
                when = f"{data.year:g}"
                if replicate is not None:
                    number = first + replicate
                    when = tr("{year}, replicate {replicate}", year=when, replicate=number)
                raise input_error(
                    "In {when}, the rule {name!r} failed. {problem}",
                    when=when,
                    name=name,
                    problem=joined([explained(cause, rule), *list(warnings)[:1]], "\n"),
                ) from cause
        for text in warnings:
            if (key := (name, getattr(text, "template", text))) not in self.cautions:
                self.cautions[key] = tr("The rule {name!r}: {warning}", name=name, warning=text)
        if failed.any():
            self.failures[name] = self.failures.get(name, 0) + int(failed.sum())
            others = standing(others, self._regulations.get(name, others), failed)
        self._regulations[name] = others
        return value, others

    def _culprit(
        self, name: str, rule: Rule, data: Data, error: Exception
    ) -> tuple[int | None, Exception]:
        """The first replicate with this fault, if one can be singled out, and its own error."""
        if isinstance(error, _UnsoundAdviceError):
            return error.replicate, error
        for i in range(len(data.previous)):
            try:
                self._answer(name, rule, data.take(slice(i, i + 1)))
            except Exception as own:
                if _nature(own) == _nature(error):
                    return i, own
        return None, error

    def _answer(self, name: str, rule: Rule, data: Data) -> tuple[Array, Array | None, Array]:
        """The value of its advice, its `regulations`, and where the assessment failed it."""
        advice, failed = _advice_and_failures(rule, data)
        if advice is None:
            raise NoAdviceError(
                tr(
                    "It returned None, so a return is missing. End it with a line such as: "
                    'return mse.Advice("catch", data.current("catch"))'
                )
            )
        usable = isinstance(advice, Advice) and advice.kind in get_args(Kind)
        others = regulations(advice, len(data.previous), data.steps_per_year) if usable else None
        as_before = usable and advice.value is None
        value = np.asarray(np.nan if as_before else advice.value if usable else None)
        if value.dtype.kind not in "fiu" or value.shape not in ((), (1,), data.previous.shape):
            raise NoAdviceError(
                tr(
                    "It returned {found:.80}. It must give a kind ('effort', 'f' or 'catch') and "
                    "one value, or one for each replicate, as in: "
                    'return mse.Advice("catch", data.current("catch"))',
                    found=repr(advice),
                )
            )
        if self._kinds.setdefault(name, advice.kind) != advice.kind:
            raise input_error("Its advice must always be of one kind.")
        if data.estimate and np.isnan(value).any() and not as_before:
            failed = failed | (np.isnan(value) & np.isnan(data.estimate.reference))
        sound = (np.isfinite(value) & (value >= advice.lowest)) | failed | as_before
        if not sound.all():
            error = _UnsoundAdviceError(
                tr(
                    "It advised {value:g}. Advice must be a finite number, zero or more.",
                    value=np.broadcast_to(value, sound.shape).flat[sound.argmin()],
                )
            )
            error.replicate = int(sound.argmin())
            raise error
        if np.any(advice.min_size):
            check_size(advice.min_size, data.edges)
        return np.where(failed, np.nan, value) if failed.any() else value, others, failed


def _advice_and_failures(rule: Rule, data: Data) -> tuple[Advice, Array]:
    """A failed assessment counts only against a rule that looked at it."""
    none = np.zeros((), dtype=bool)
    if data.estimate is None or not (failed := np.isnan(data.estimate.status)).any():
        return rule(data), none
    watched = WatchedEstimate(**vars(data.estimate))
    advice = rule(replace(data, estimate=watched))
    return advice, failed if watched.reads else none


def _nature(error: Exception) -> tuple[type, str]:
    return type(error), getattr(error.args[0], "template", "") if error.args else ""


def _stacked(rules: list[Any]) -> Rule | None:
    """One rule whose differing parameters are columns (rule, 1), if there can be one."""
    kind = type(rules[0])
    if not vars(kind).get("stackable") or any(type(rule) is not kind for rule in rules):
        return None
    joint = copy.copy(rules[0])
    for field in fields(joint):
        values = [getattr(rule, field.name) for rule in rules]
        if len(set(values)) > 1:
            if not all(isinstance(value, Real) for value in values):
                return None
            object.__setattr__(joint, field.name, np.array(values)[:, None])
    return joint
