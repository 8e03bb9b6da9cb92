"""Which method suits which data, and one run of it with its checks."""

import inspect
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import InitVar, dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

import fishlab as fl
from fishlab import require
from fishlab.advice.options import CatchOptions, catch_options
from fishlab.advice.reference import ReferenceSet, reference_set
from fishlab.analysis import knowledge
from fishlab.analysis.card import Card
from fishlab.analysis.cards import CARDS
from fishlab.analysis.steps import Step
from fishlab.assess.assessment import Assessment
from fishlab.assess.diagnostics.checklist import checklists
from fishlab.assess.diagnostics.projection import Projection
from fishlab.assess.diagnostics.propagation import Propagated
from fishlab.assess.diagnostics.verdicts import Checklist
from fishlab.assess.track_record.result import TrackRecord
from fishlab.errors import InputError, attempt
from fishlab.io.account import kind_of
from fishlab.language import again, input_error, tr
from fishlab.tables.life import OLDER, arguments, gather


def allowed_methods(data: pd.DataFrame) -> list[str]:
    """The methods that a table can feed, the one to try first at the front."""
    return [name for name, card in CARDS.items() if card.kind == kind_of(data) and card.suits(data)]


@dataclass(frozen=True, eq=False)
class Analysis:
    """One fit with all that repeats it: ``fishlab.<method>(data, **settings)``.

    Its checklist is made when first asked for, unless it is given. ``steps`` are those that gave
    its series or its life history. ``told`` has the answers to `knowledge.QUESTIONS` behind its
    settings, and ``sample`` the fit to lengths that it took as known.
    """

    data: pd.DataFrame
    method: str
    settings: dict[str, Any]
    fit: Assessment
    checked: InitVar[Checklist | None] = None
    steps: Sequence[Step] = field(default=(), kw_only=True)
    told: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    sample: "Analysis | None" = field(default=None, kw_only=True)
    _options: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self, checked: Checklist | None) -> None:
        if checked:
            vars(self)["checklist"] = checked

    @property
    def card(self) -> Card:
        return CARDS[self.method]

    @property
    def inputs(self) -> list[pd.DataFrame]:
        """The data, and any other table that was fitted with them."""
        given = (v for v in self.settings.values() if isinstance(v, pd.DataFrame))
        return [self.data, *given, *(self.sample.inputs if self.sample else ())]

    @property
    def answers(self) -> dict[str, str]:
        """What the user knew, by question."""
        return knowledge.in_words(self.told)

    @property
    def source(self) -> str:
        return " + ".join(dict.fromkeys(str(again(source_of(table))) for table in self.inputs))

    @cached_property
    def projection(self) -> Projection | None:
        return fl.project(self.fit) if self.card.projects else None

    @cached_property
    def models(self) -> ReferenceSet:
        """Its plans and its catch options share them."""
        return reference_set(self.fit, seed=self.fit.seed or 0)

    def options(self, catches: Sequence[float] = ()) -> CatchOptions | InputError:
        """The risks of the usual catches and of these, or why there are none."""
        fit: Any = self.fit
        if (named := tuple(catches)) not in self._options:
            self._options[named] = attempt(lambda: catch_options(fit, named, models=self.models))
        return self._options[named]

    @cached_property
    def track_record(self) -> TrackRecord | None:
        return self.fit.track_record() if self.fit.diagnostics.get("converged", True) else None

    @cached_property
    def propagated(self) -> Propagated | InputError | None:
        """The status with the errors of its life history, if that came with any."""
        return attempt(fl.propagate, self.fit) if "life" in self.settings else None

    @cached_property
    def checklist(self) -> Checklist:
        return fl.checklist(self.fit)

    def checks_so_far(self) -> Iterator[Checklist]:
        """The checklist as it grows, unless it is already whole."""
        if "checklist" not in vars(self):
            for found in checklists(self.fit):
                yield found
            vars(self)["checklist"] = found

    @cached_property
    def second_fit(self) -> Assessment | InputError | None:
        """By the method that the card puts beside its own, or the reason why there is none."""
        if not self.card.beside:
            return None
        if knowledge.ARGUMENTS & self.settings.keys():
            return input_error("The other method cannot use what you know of the stock.")
        shared = {name: value for name, value in self.settings.items() if name in self.card.shares}
        fit = attempt(CARDS[self.card.beside].function, self.data, **shared)
        if isinstance(fit, InputError):
            return fit
        if fit.diagnostics["converged"]:
            return fit.with_record(self.fit.record_version)
        return input_error("It did not converge.")

    @property
    def opinions(self) -> dict[str, Assessment]:
        """Both fits by name, or nothing."""
        if not isinstance(self.second_fit, Assessment):
            return {}
        return {self.card.name: self.fit, CARDS[self.card.beside].name: self.second_fit}

    def record(self) -> pd.DataFrame:
        """What was run, as ``item`` and ``value``."""
        entries = {"fishlab": fl.__version__, "data": self.source, "method": self.method}
        entries |= {"seed": tr("none needed")}
        given = {name: _spelled(value) for name, value in self.settings.items()}
        for step in self.steps:
            given |= {f"{step.name} {key}": _spelled(v) for key, v in step.settings.items()}
        if "life" in given:
            given["life"] = self.life()
        given.pop("known", None)  # The fit has them as plain numbers.
        defaults = {name: _spelled(v) for name, v in self.fit.settings.items()}
        defaults = {name: text for name, text in defaults.items() if text not in ("None", "{}")}
        for older, newer in OLDER.items():
            if {older, newer} <= defaults.keys():
                del defaults[newer if older in given else older]
        used = {name: str(value) for name, value in self.fit._assumptions().items()}
        rows = entries | defaults | given | used | self.answers
        return pd.Series(rows, name="value").rename_axis("item").to_frame()

    def life(self) -> str:
        """The argument ``life`` as code, in which the steps' results stand under their names."""
        given, named = self.settings["life"], {id(s.used): s.expression for s in self.steps}
        parts = given if isinstance(given, list | tuple) else [given]
        return f"[{', '.join(named.get(id(part)) or _as_numbers(part) for part in parts)}]"

    def status(self) -> tuple[str, list[float], float]:
        """The headline quantity, its estimate and interval, and its reference level."""
        found = self.fit.stock_status()
        return found.name, [float(value) for value in found[-3:]], found.reference

    def period(self) -> str:
        """What the status refers to."""
        return self.fit.stock_status().period

    def headline(self) -> str:
        """The answer in plain words: the model's own comes last, if it has a track record."""
        record = None if pd.isna(self.fit.stock_status().estimate) else self.track_record
        if (record or not self.fit.track_record()) and (sentences := self.fit.headline()):
            return " ".join(sentences)
        return f"{self.finding()} {record.sentence()}" if record else self.finding()

    def finding(self) -> str:
        """The model's own answer."""
        name, (value, lower, upper), reference = self.status()
        if pd.isna(value) or not self.fit.diagnostics.get("converged", True):
            return tr("This fit gives no status. The checklist says why.")
        side = tr("at or above") if value >= reference else tr("below")
        sentence = tr(
            "{name} ({period}) is {value:.2f}, {side} its reference of {reference:g}.",
            period=self.period(),
            name=name,
            value=value,
            side=side,
            reference=reference,
        )
        if lower < reference < upper:
            sentence += " " + tr(
                "Its 95% interval, {lower:.2f} to {upper:.2f}, reaches both sides.",
                lower=lower,
                upper=upper,
            )
        if (ratio := self.fit._outcome().get("f_fmsy")) is not None:
            sentence += " " + tr("F is {ratio:.2f} times Fmsy.", ratio=ratio)
        return sentence


def source_of(table: pd.DataFrame) -> str:
    return table.attrs.get("source", tr("The table"))


def _as_numbers(part: Any) -> str:
    draws = gather(part)[0]
    return repr({name: (float(v[0]), float(v.std())) for name, v in draws.items()})


def _spelled(value: Any) -> str:
    return str(again(source_of(value))) if isinstance(value, pd.DataFrame) else repr(value)


def analyse(
    data: pd.DataFrame,
    method: str = "auto",
    seed: int = 1,
    *,
    steps: Sequence[Step] = (),
    told: Mapping[str, str] | None = None,
    sample: Analysis | None = None,
    record_version: int | None = None,
    **settings: Any,
) -> Analysis:
    """Fit a method, to be checked when asked. Settings that are None keep their defaults.

    "auto" is the first method that suits the data, or its second opinion if the settings are that
    one's alone. ``sample`` is an analysis of lengths, whose fit is added to ``known``.
    """
    settings = {name: require.plain(v) for name, v in settings.items() if v is not None}
    if sample:
        settings["known"], steps = [*settings.get("known", ()), sample.fit], [*steps, *sample.steps]
    if not (allowed := allowed_methods(data)):
        raise input_error("No method takes this table as it is. Standardise a logbook first.")
    if method == "auto":
        pair = filter(None, (allowed[0], CARDS[allowed[0]].beside))
        method = next((name for name in pair if set(settings) <= set(_takes(name))), allowed[0])
    method = require.choice("method", method, allowed)
    card, known = CARDS[method], _takes(method)
    if strangers := [name for name in settings if name not in known]:
        raise input_error(
            "{method} does not use: {names}.", method=card.name, names=", ".join(strangers)
        )
    given = arguments(gather(settings.get("life", []))[0].iloc[0], known) | settings
    if lacking := [name for name, required in known.items() if required and name not in given]:
        raise input_error(
            "{method} also needs: {names}.", method=card.name, names=", ".join(lacking)
        )
    if "step" in known and "step" in data.attrs:
        settings.setdefault("step", data.attrs["step"])
    if "seed" in known:
        settings["seed"] = require.resolve_seed(seed)
    fit = card.function(data, **settings)
    fit = fit.with_record(record_version) if record_version else fit
    return Analysis(data, method, settings, fit, steps=steps, told=told or {}, sample=sample)


def _takes(method: str) -> dict[str, bool]:
    """The arguments after the data, and whether each is required."""
    parameters = list(inspect.signature(CARDS[method].function).parameters.values())[1:]
    return {p.name: p.default is p.empty for p in parameters}


def comparison(analyses: Iterable[Analysis]) -> pd.DataFrame:
    """Several analyses side by side, one to a row."""
    rows = {}
    for analysis in analyses:
        name, (value, lower, upper), reference = analysis.status()
        estimates = analysis.fit.summary().get("estimate", pd.Series(dtype=float))
        rows[again(analysis.card.name)] = {
            tr("Data"): analysis.source,
            tr("Period"): analysis.period(),
            tr("Status"): name,
            tr("Estimate"): value,
            "2.5%": lower,
            "97.5%": upper,
            tr("Reference"): float(reference),
            tr("F/Fmsy"): estimates.get("f_fmsy", float("nan")),
            tr("MSY"): estimates.get("msy", float("nan")),
            tr("Chance of being overfished, by the record"): getattr(
                analysis.track_record, "p_overfished", float("nan")
            ),
            tr("Checklist"): analysis.checklist.title(),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")
