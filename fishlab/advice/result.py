"""A tested management plan, and the advice that it gives."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.advice import exceptional, stored
from fishlab.advice.candidates import own_candidates
from fishlab.advice.descriptions import described
from fishlab.advice.same_stock import LEAST_LEAP, same_stock
from fishlab.language import input_error, joined, tr
from fishlab.language.headings import Heading
from fishlab.language.keyed import keyed
from fishlab.language.keys import key, worded
from fishlab.mse import Procedure
from fishlab.mse.loop.real import RealData
from fishlab.mse.loop.recommendation import Recommendation, amount
from fishlab.quantities import Units, label
from fishlab.results import Result, readable
from fishlab.tables.advice import is_series

TODAY, CLOSURE, REFERENCE = map(key, (tr("Today's fishing"), tr("Closure"), tr("Reference set")))
# An index that is standardised again changes its scale by less than this.
MOST_RESCALED = 1.5
# The replicates of the confirmation, over those of tuning.
CONFIRMING = 4
# What the rules see, besides the index.
READ = ("catch", "lengths", "mean_length")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Plan(Result):
    """The result of `plan`. ``diagnostics`` has each candidate's false alarms and power.

    Attributes
    ----------
    chosen : str or None
        The candidate that catches most among those that meet the risk.
    procedures : dict of Procedure
        Each candidate as tuned, for `fishlab.mse.simulate`.
    tuned, proposals : dict
        The number that each was tuned to, and its first advice without the cap on change.
    p_overfished : float
        The share of the reference set that is below Bmsy in the last year of data.
    data : DataFrame
    last_year : int
        What it was made from, and the last year of that.
    table, risks, ranges
        What `summary`, `robustness` and `triggers` give.
    models : DataFrame
        The summary of the reference set.
    futures : DataFrame
        Quantiles of status and catch, by candidate and year.
    stocks : dict
        The arguments of a `fishlab.mse.ModelSet` that repeats the reference set's futures. It is
        empty in a file of format 1.

    Examples
    --------
    >>> import fishlab as fl
    >>> landings = fl.example("reineta/landings")
    >>> plan = fl.plan(fl.cmsy(landings, "medium", seed=1), replicates=50, seed=1)
    >>> Plan.from_json(plan.to_json()).summary().equals(plan.summary())
    True
    """

    table: pd.DataFrame
    procedures: dict[str, Procedure]
    tuned: dict[str, float]
    proposals: dict[str, float]
    chosen: str | None
    p_overfished: float
    data: pd.DataFrame
    last_year: int
    models: pd.DataFrame
    risks: pd.DataFrame
    ranges: dict[str, pd.DataFrame]
    futures: pd.DataFrame
    stocks: dict[str, Any] = field(default_factory=dict)

    def summary(self) -> pd.DataFrame:
        """A row for each candidate, the best first, then today's fishing and a closure.

        ``risk`` is over the reference set, and ``worst_risk`` the highest in `robustness`.
        ``catch`` is the yearly mean, ``aav`` its average annual variation in percent, and ``next``
        the first advice.
        """
        return keyed(self.table.copy())

    def shown(self) -> pd.DataFrame:
        risks = self.table[["risk", "worst_risk"]].map(
            lambda risk: "<0.001" if 0 < risk < 0.001 else readable(risk)
        )
        return self.table.assign(**risks).rename(columns={"next": "next_advice"})

    def robustness(self) -> pd.DataFrame:
        """Each candidate's risk in the reference set, in each of its models, and in each test."""
        return keyed(self.risks.copy())

    def triggers(self, candidate: str | None = None) -> pd.DataFrame:
        """By year, the range outside which an indicator is exceptional.

        The index is in its own unit. The ``uptake`` is what was fished over what was advised.
        """
        return self.ranges[self._named(candidate)].copy()

    def describe(self, candidate: str | None = None, units: Units = None) -> str:
        """A candidate's rule in words. ``units`` names those of "catch", "index" and "effort"."""
        return described(self.procedures[self._named(candidate)], self.units(units))

    def units(self, given: Units = None) -> dict[str, str]:
        """Lengths alone give catch and effort no unit, so they are multiples of today's."""
        relative = () if is_series(self.data) else ("catch", "effort")
        return dict(given or {}) | dict.fromkeys(relative, tr("times today's"))

    def title(self) -> str:
        first = self.last_year + 1
        last = self.last_year + self.settings["years"]
        return tr("Management plan, tested for {first}–{last}", first=first, last=last)

    def objective(self) -> str:
        years, last = self.settings["years"], self.last_year + self.settings["years"]
        return tr(
            "The objective is a risk of at most {risk:.0%} that {quantity} is below {limit:g} in "
            "{first}–{last}.",
            risk=self.settings["risk"],
            quantity=label(self.settings["quantity"]),
            limit=self.settings["limit"],
            first=last - years // 2 + 1,
            last=last,
        )

    def sentence(self, units: Units = None) -> str:
        """What was chosen and why, or that nothing was."""
        if self.chosen is None:
            return self._why_none()
        row = self.table.loc[self.chosen]
        return tr(
            "Of the candidates that meet the risk, “{name}” catches most: {catch} a year on "
            "average, at a risk of {risk:.0%}. In its worst case ({case}) the risk is {worst:.0%}. "
            "Today's fishing has a risk of {today:.0%}.",
            name=worded(self.chosen),
            catch=amount(row["catch"], "catch", self.units(units)),
            risk=row["risk"],
            case=worded(self.risks[self.chosen].idxmax()),
            worst=row["worst_risk"],
            today=self.table.at[TODAY, "risk"],
        )

    def _why_none(self) -> str:
        closed = self.table.at[CLOSURE, "risk"]
        found = tr(
            "No candidate meets the risk: the safest has {least:.0%}, and a closure {closed:.0%}.",
            least=self.table["risk"].iloc[0],
            closed=closed,
        )
        if closed > self.settings["risk"]:
            remedy = tr(
                "The stock may need longer to rebuild. Plan more years, or lower the limit."
            )
        else:
            remedy = tr(
                "Allow larger cuts at one decision, decide more often, or accept more risk."
            )
        return joined([found, remedy], " ")

    def notes(self) -> list[str]:
        said = [self.objective(), self.sentence()]
        said += [] if self.chosen is None else [self.describe(), self.vigilance()]
        return [*said, self.precision()]

    def precision(self) -> str:
        """How far the risks and the choice depend on the random numbers."""
        runs, risk = CONFIRMING * self.settings["replicates"], self.settings["risk"]
        return tr(
            "Each risk comes from {runs} simulations. Near {risk:.0%} its Monte Carlo standard "
            "error is about {error:.1f} percentage points, and the reference set's own draws add "
            "to that. Another seed may tune a rule differently, or swap candidates whose catches "
            "are close.",
            runs=runs,
            risk=risk,
            error=100 * np.sqrt(risk * (1 - risk) / runs),
        )

    def vigilance(self, candidate: str | None = None) -> str:
        """How often the check for exceptional circumstances is wrong, either way."""
        return tr(
            "Within five years, exceptional circumstances were declared in {false_alarms:.0%} of "
            "the simulations in which nothing had changed, and in {power:.0%} of those in which "
            "productivity had halved ({power_in_ten:.0%} within ten). No alarm is thus no proof "
            "that all is well: assess the stock again every five years.",
            **self.diagnostics[self._named(candidate)],
        )

    def advise(self, data: pd.DataFrame, candidate: str | None = None) -> Recommendation:
        """The advice for the year after these data, by the code that was tested.

        Parameters
        ----------
        data : DataFrame
            The plan's own data, with any later years. An ``advice`` column gives the advice that
            was in force; without one, that follows from the plan's earlier decisions.
        candidate : str, optional
            Any row of the summary. By default, the chosen one.
        """
        name = self._named(candidate)
        if stored.lacks_code(self.procedures[name]):
            raise stored.unsaved(name)
        real, revisions = self._continued(data)
        advice = self.procedures[name].applied(real, self.last_year, name)
        warnings = [*revisions, *advice.warnings]
        if (risk := self.table.at[name, "risk"]) > self.settings["risk"]:
            unsafe = tr(
                "“{name}” does not meet the plan's objective: its risk is {risk:.0%}.",
                name=worded(name),
                risk=risk,
            )
            warnings.append(unsafe)
        return replace(
            advice,
            candidate=name,
            units=self.units(),
            exceptional=tuple(self._exceptional(real, advice, name)),
            expected=self._expected(advice, name),
            warnings=tuple(warnings),
        )

    def _named(self, candidate: str | None) -> str:
        if (name := candidate or self.chosen) is None:
            raise input_error(
                "{why} In Python: to apply one all the same, name it as candidate: {names}.",
                why=self._why_none(),
                names=require.listing(map(repr, map(str, self.procedures)), 12),
            )
        shown = {str(worded(own)): own for own in self.procedures}
        return require.choice("candidate", shown.get(str(name), name), self.procedures)

    def _continued(self, data: pd.DataFrame) -> tuple[RealData, list[str]]:
        """The data as the rules saw them, and what has been revised."""
        revision, column = same_stock(self.data, data), self.settings["index"]
        if column and column not in data:
            raise input_error(
                "The plan follows the column {column!r}, which these data lack. Add it.",
                column=Heading(column),
            )
        factor = revision.factors.get(column, 1.0)
        if column in revision.unlike or abs(np.log(factor)) > np.log(MOST_RESCALED):
            raise input_error(
                "{found} The plan's levels belong to the index that it was tested on. Give that "
                "one, in the same unit, or make a new plan.",
                found=joined(revision.sentences, " "),
            )
        real = RealData.of(data)
        _check_covers(real, RealData.of(self.data))
        seen = {name: v for name, v in real.observed.items() if name in READ}
        seen |= {"index": real.observed[column] / factor} if column else {}
        rescaled = tr(
            "The index was put back on the plan's scale. So are the levels and any effort here."
        )
        advice, said = self._in_force(real)
        said += revision.sentences + [rescaled] * (factor != 1)
        return replace(real, observed=seen, advice=advice), said

    def _in_force(self, real: RealData) -> tuple[dict[int, float], list[str]]:
        """The data's column of advice, unless it holds catch limits and the plan sets effort."""
        given, tested = pd.Series(real.advice, dtype=float), self.settings["last_advice"]
        if self.settings["kind"] == "effort" and given.any():
            catch = pd.Series(real.observed["catch"], real.years).reindex(given.index).median()
            if abs(given.median() - catch) < abs(given.median() - tested) > tested / 2:
                return {}, [
                    tr(
                        "The column of advice looks like catch limits, and this plan sets effort, "
                        "so it was not used."
                    )
                ]
        if (huge := given > LEAST_LEAP * max([tested, *real.observed.get("catch", ())])).any():
            raise input_error(
                "The advice of {years} is far above any catch, so it seems to be in another unit. "
                "Give it in the unit of the catch.",
                years=require.listing(given.index[huge]),
            )
        first = given.reindex(range(self.last_year, self.last_year + self.settings["lag"] + 1))
        if first.count() and not np.isclose(first.dropna().iloc[-1], tested):
            return real.advice, [
                tr(
                    "The plan was tested from an advice of {tested:.6g} in force, and these data "
                    "say {found:.6g}. Its risk may not hold: make it again from these data.",
                    tested=tested,
                    found=first.dropna().iloc[-1],
                )
            ]
        return real.advice, []

    def _exceptional(self, real: RealData, advice: Recommendation, name: str) -> Iterator[str]:
        ranges, advised = self.ranges[name], advice.earlier.reindex(real.years).to_numpy()
        found = exceptional.indicators(real.observed, advised, advice.kind)
        yield from exceptional.breaches(pd.DataFrame(found, real.years), ranges, advice.kind)
        if "index" in found:
            yield from exceptional.overdue(pd.Series(found["index"], real.years), self.last_year)
        if advice.year > ranges.index[-1]:
            yield tr(
                "The plan was tested up to {year}. Assess the stock again and make a new one.",
                year=ranges.index[-1],
            )

    def _expected(self, advice: Recommendation, name: str) -> dict[str, tuple[float, float]]:
        if advice.year not in self.ranges[name].index:
            return {}
        row = self.ranges[name].loc[advice.year]
        names = [column.removesuffix("_lower") for column in row.index[::2]]
        ends = dict(zip(names, row.to_numpy().reshape(-1, 2), strict=True))
        if "uptake" in ends:
            ends[advice.kind] = advice.value * ends.pop("uptake")
        return {quantity: (float(low), float(high)) for quantity, (low, high) in ends.items()}

    def to_json(self) -> str:
        """As `save` writes it."""
        return stored.dumps({each.name: getattr(self, each.name) for each in fields(self)})

    @classmethod
    def from_json(cls, text: str | bytes, rules: Mapping[str, Any] | None = None) -> "Plan":
        """See `fishlab.read_plan`."""
        found = stored.loads(text, cls)
        for given, candidate in own_candidates(rules or {}).items():
            name = require.choice("rules", given, found.tuned)
            procedure = candidate.procedure(found.procedures[name], found.tuned[name])
            found._check_unchanged(name, procedure)
            if stored.lacks_code(found.procedures[name]):
                found = replace(found, procedures=found.procedures | {name: procedure})
        return found

    def _check_unchanged(self, name: str, procedure: Procedure) -> None:
        now, then = proposal(procedure, self._continued(self.data)[0]), self.proposals[name]
        if not np.isclose(now, then, rtol=1e-6, atol=0):
            raise input_error(
                "The rule {name!r} is not the one that was tested: from the plan's own data it "
                "advises {now:.6g}, and that one advised {then:.6g}. Give the same rule, or make a "
                "new plan.",
                name=name,
                now=now,
                then=then,
            )

    def save(self, path: str | Path) -> None:
        """As one JSON file, which `fishlab.read_plan` opens. It holds data, and never code."""
        stored.write(self.to_json(), path)


def _check_covers(real: RealData, tested: RealData) -> None:
    # A rule of lengths reads the last sample alone, so older ones may go.
    first = tested.years[0] if tested.edges is None else tested.last_year
    if real.years[0] > first or real.last_year < tested.last_year:
        raise input_error(
            "These data cover {found}, and the plan starts from those of {tested}. Give the whole "
            "series, with any new years.",
            found=f"{real.years[0]}–{real.last_year}",
            tested=f"{tested.years[0]}–{tested.last_year}",
        )
    if real.edges is not None and tested.edges is not None:
        width = tested.edges[1] - tested.edges[0]
        places = (real.edges[:2] - tested.edges[0]) / width
        if not np.allclose(places - places[0].round(), [0, 1], atol=1e-3):
            raise input_error(
                "The plan was tested on classes {width:g} wide, with an edge at {edge:g}. Give the "
                "lengths in those classes, or make a new plan.",
                width=width,
                edge=tested.edges[1],
            )


def proposal(procedure: Procedure, real: RealData) -> float:
    """The first advice without the cap, which would hide a difference between two rules."""
    return replace(procedure, max_change=None).applied(real, None).value


def read_plan(path: str | Path, rules: Mapping[str, Any] | None = None) -> Plan:
    """Open a plan that was saved, to advise from new data.

    Parameters
    ----------
    path : str or Path
    rules : dict, optional
        A file holds no code, so give again any rule of your own that you want to apply, as you
        gave it to `plan`.

    Examples
    --------
    >>> import fishlab as fl
    >>> fl.read_plan("plan.json").advise(fl.read_series("catches.xlsx"))  # doctest: +SKIP
    """
    return Plan.from_json(stored.read(path), rules)
