"""From a user's settings and aligned observations to the objective that is minimised."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fishlab import require
from fishlab.assess.integrated.conventions import CATCH, NAMED, Conventions
from fishlab.assess.integrated.likelihoods import Lengths, Totals
from fishlab.assess.integrated.objective import Objective, Sources, Timeline
from fishlab.assess.integrated.schedules import CURVES, Biology
from fishlab.kernels.curves import age_at_length, von_bertalanffy
from fishlab.language import input_error
from fishlab.numerics import Array
from fishlab.tables.lengths import check_class_count, check_maturity
from fishlab.tables.life import LifeHistory

MOST_AGES, MOST_PAST_YEARS = 60, 15
# Wider classes are split, so that their width does not matter.
CLASSES_TO_LINF = 25
# The yearly SD of the walk of ln F: with catches it only bridges the missing ones.
WALK_WITH_CATCH, WALK_WITHOUT, LIME_WALK = 1.0, 0.25, 0.2
# Catches come through the whole step, so their mean age lies up to half a step on. This is the
# mean and SD of that delay.
DELAY = 0.25, 0.3
# The prior of how far the gear sorts the fish of one age by their length.
SORTING = 0.5, 1.5
# And of the SD of when they are caught, which is 0.29 of a step if fishing goes on all through it.
SMEAR = 0.2, 1.0
FREE = np.inf
# Multiplies F where the catch was zero. It is not 0, so that a sample taken then still has a shape.
CLOSED = 1e-10


@dataclass(frozen=True)
class Observations:
    """Those of many problems, over the same steps.

    ``totals`` has ``catch``, ``index`` or ``survey`` as (problem, period), with NaN for none, and
    ``errors`` any known log SDs of theirs. ``lengths`` has ``lengths`` or ``survey_lengths`` as
    (problem, period, class). A period is a step, or a year of steps.
    """

    steps: int
    edges: Array
    totals: dict[str, Array]
    lengths: dict[str, Array]
    errors: dict[str, Array] = field(default_factory=dict)


@dataclass(frozen=True)
class Design:
    """The settings of `fishlab.integrated`, checked."""

    linf: float
    k: float
    m: float
    l50: float
    l95: float
    t0: float = 0.0
    weight: tuple[float, float] = (1.0, 3.0)
    cv: float = 0.1
    steepness: float = 0.8
    catch_sd: float = 0.1
    index_sd: float = 0.2
    survey_sd: float = 0.3
    likelihood: str | None = None
    sample_size: Any = None
    selectivity: str | None = None
    deviations: str | None = None
    recruitment_sd: float | None = None
    target: float = 0.4
    steps_per_year: int = 1
    conventions: str = "fishlab"
    priors: Mapping[str, Any] | None = None
    ages: int | None = None
    recruit_lag: int = 1
    spawning_time: float = 0.0
    survey_time: float = 0.5
    sd_intercept: float = 0.0

    def __post_init__(self) -> None:
        for name in ("linf", "k", "m"):
            require.number(name, getattr(self, name), above=0)
        check_maturity("l50", self.l50, self.linf)
        require.number("l95", self.l95, above=self.l50, below=1.5 * self.linf)
        require.number("weight[1]", require.pair("weight", self.weight, above=0)[1], at_most=5)
        for name in ("catch_sd", "index_sd", "survey_sd"):
            require.number(name, getattr(self, name), at_least=0.01, at_most=3)
        for name, most in (("cv", 0.5), ("target", 1)):
            require.number(name, getattr(self, name), above=0, below=most)
        require.number("survey_time", self.survey_time, at_least=0, at_most=1)
        require.number("sd_intercept", self.sd_intercept, at_least=0, below=self.linf)
        for name, most in (("steps_per_year", 12), ("recruit_lag", 20)):
            whole = require.whole(name, getattr(self, name), at_least=1, at_most=most)
            object.__setattr__(self, name, whole)
        if self.sample_size is not None:
            require.one_or_pair("sample_size", self.sample_size, above=0)
        if self.recruitment_sd is not None:
            require.number("recruitment_sd", self.recruitment_sd, above=0, at_most=2)
        if self.ages is not None:
            require.whole("ages", self.ages, at_least=3, at_most=200)
        self._check_life()

    def _check_life(self) -> None:
        life = self.life
        maturing = float(age_at_length(self.l50, self.linf, self.k))
        if not 0.1 < self.m / self.k < 15 or self.m * maturing > np.log(1e4):
            raise input_error(
                "This life history is impossible: M/K is {ratio:.2g}, and a share of {share:.1g} "
                "of the fish would live to mature. Check K and M, and give both per year.",
                ratio=self.m / self.k,
                share=np.exp(-self.m * maturing),
            )
        require.number("t0", self.t0, above=-3 / self.k, below=maturing)
        if life.m > 2:
            raise input_error(
                "With M = {m:.2g} in each step, few fish would live through two. Group the "
                "lengths by quarter or month, under headings such as 2020-3. In Python: give "
                "steps_per_year=4 or 12.",
                m=life.m,
            )

    @property
    def life(self) -> LifeHistory:
        """With rates per step."""
        k, m = self.k / self.steps_per_year, self.m / self.steps_per_year
        others = self.weight, self.spawning_time, self.steepness
        return LifeHistory(self.linf, k, m, self.l50, self.l95, *others)

    @property
    def habits(self) -> Conventions:
        named = NAMED[require.choice("conventions", self.conventions, NAMED)]
        options: dict[str, Any] = {"selectivity": CURVES, "deviations": ("laplace", "penalised")}
        options["likelihood"] = ("dirichlet", "multinomial")
        chosen: dict[str, Any] = {
            name: require.choice(name, given, choices)
            for name, choices in options.items()
            if (given := getattr(self, name)) is not None
        }
        return replace(named, **chosen)

    def objective(self, seen: Observations, like: Objective | None = None) -> Objective:
        """``like`` is that of an earlier fit, whose ages and priors are then kept."""
        habits, edges, margins = self.habits, *self._classes(seen.edges)
        lengths = {n: np.pad(v, ((0, 0), (0, 0), margins)) for n, v in seen.lengths.items()}
        sources: Sources = (*self._totals(seen), *self._samples(lengths, seen.steps))
        if like:
            biology, priors = like.biology, like.priors
        else:
            biology, priors = self._biology(edges, lengths, sources)
        with_catch = WALK_WITH_CATCH if "catch" in seen.totals else WALK_WITHOUT
        timeline = self._timeline(seen, biology.ages)
        years = np.count_nonzero(timeline.f_by_step[:, -1]) / self.steps_per_year
        walk = LIME_WALK if habits.walk == "plain" else with_catch * np.sqrt(years)
        return Objective(biology, timeline, sources, priors, walk)

    def _classes(self, edges: Array) -> tuple[Array, tuple[int, int]]:
        """The model's edges, and how many classes it adds below and above those of the data."""
        if not self.habits.all_lengths:
            return edges, (0, 0)
        width = edges[1] - edges[0]
        below = int(edges[0] / width + 1e-9)
        above = max(0, int((1.3 * self.linf - edges[-1]) / width + 0.5))
        check_class_count(below + len(edges) - 1 + above, width)
        return edges[0] + width * np.arange(-below, len(edges) + above), (below, above)

    def _totals(self, seen: Observations) -> list[Totals]:
        kinds = {
            "catch": (CATCH, self.catch_sd, ""),
            "index": (self.habits.index, self.index_sd, "q"),
            "survey": (("survey", self.survey_time), self.survey_sd, "survey_q"),
        }
        found = []
        for name, (view, sd, q) in kinds.items():
            if (observed := seen.totals.get(name)) is not None:
                errors = np.nan_to_num(seen.errors.get(name, sd), nan=sd).clip(0.01)
                span = seen.steps // observed.shape[1]
                found.append(Totals(name, view, span, observed, errors, q))
        return found

    def _samples(self, lengths: dict[str, Array], steps: int) -> list[Lengths]:
        views = {"lengths": self.habits.lengths, "survey_lengths": ("survey", self.survey_time)}
        sizes = dict(zip(views, np.broadcast_to(self.sample_size, 2), strict=True))
        found = []
        for name, counts in lengths.items():
            sampled = np.flatnonzero(counts.any(axis=(0, 2)))
            own, size = counts[:, sampled].astype(float), sizes[name]
            if size:
                own *= size / np.maximum(own.sum(axis=-1, keepdims=True), 1e-300)
            plain = size or self.habits.likelihood == "multinomial"
            theta = "" if plain else name.replace("lengths", "theta")
            span = steps // counts.shape[1]
            found.append(Lengths(name, views[name], span, sampled, own, self.habits.floor, theta))
        return found

    def _biology(
        self, edges: Array, lengths: dict[str, Array], sources: Sources
    ) -> tuple[Biology, dict[str, tuple[float, float]]]:
        habits, life, per_year = self.habits, self.life, self.steps_per_year
        points = {name: _percentiles(counts, edges) for name, counts in lengths.items()}
        # The first age is one step; or 0, if fish too small for that age are caught.
        young = min(own[0] for own in points.values()) < self._length(1) * (1 - 2.5 * self.cv)
        first = 0 if habits.lime_stock or young else 1
        oldest = int(np.ceil(np.log(100) / self.m) + 1) * per_year
        ages = oldest if habits.lime_stock else np.clip(np.ceil(np.log(100) / life.m), 4, MOST_AGES)
        wide = habits.within_age * np.ceil((edges[1] - edges[0]) * CLASSES_TO_LINF / self.linf)
        parts = max(1, int(wide))
        fine = np.linspace(edges[0], edges[-1], parts * (len(edges) - 1) + 1)
        gears = tuple(dict.fromkeys(["fleet", *(source.view[0] for source in sources)]))
        spawning = self._length(first + self.spawning_time) if habits.within_age else None
        biology = Biology(
            life, habits, int(self.ages or ages), fine, parts, self.sd_intercept, gears, spawning
        )
        return biology, self._priors(first, points, sources)

    def _length(self, steps: float) -> float:
        length = von_bertalanffy(steps / self.steps_per_year, self.linf, self.k, self.t0)
        return max(float(length), self.linf / 100)

    def _priors(
        self, first_age: int, points: dict[str, Array], sources: Sources
    ) -> dict[str, tuple[float, float]]:
        habits, names = self.habits, [source.name for source in sources]
        lime, estimated = habits.lime_stock, habits.deviations == "laplace"
        length = self._length(first_age + (0 if lime else DELAY[0]))
        spread = min(0.7, DELAY[1] * self.life.k * (self.linf - length) / length)
        priors = {"first_length": (length, 0 if lime else spread), "cv": (self.cv, 0.0)}
        # LIME's prior is a density of σR itself; this is the same as one of its logarithm.
        usual = 0.737 * np.exp(-(0.3**2) * estimated) if lime else 0.6
        own = self.recruitment_sd
        priors["recruitment_sd"] = (own, 0) if own else (usual, (0.3 if lime else 0.4) * estimated)
        priors["r0"] = (1.0, FREE if "catch" in names else 0)
        vague = 1.0 if habits.within_age else FREE
        for name, (_, low, middle) in points.items():
            prefix, rise = name.removesuffix("lengths"), max(middle - low, self.linf / 25)
            starts = {"sl50": min(low + rise / 2, 0.9 * self.linf), "slope": rise, "peak": middle}
            starts |= {"left": rise / 1.3, "right": self.linf / 3}
            priors |= {prefix + p: (starts[p], vague) for p in CURVES[habits.selectivity]}
        if habits.within_age:
            priors |= {"sorting": SORTING, "smear": SMEAR}
        for source in sources:
            if isinstance(source, Totals) and source.q:
                priors[source.q] = (1.0, FREE)
            elif isinstance(source, Lengths) and source.theta:
                priors[source.theta] = (1.0, FREE if lime else 3.0)
        known = [*priors, *(f"survey_{name}" for name in CURVES[habits.selectivity])]
        for given, prior in require.mapping("priors", self.priors).items():
            name = require.choice("priors", given, dict.fromkeys(known))
            median, sd = prior if np.ndim(prior) and len(prior) == 2 else (prior, 0)
            sd = sd if sd == FREE else require.number(f"{name}[1]", sd, at_least=0)
            priors[name] = require.number(name, median, above=0), sd
        return priors

    def _timeline(self, seen: Observations, ages: int) -> Timeline:
        habits, per_year, catch = self.habits, self.steps_per_year, seen.totals.get("catch")
        span = per_year if habits.lime_stock else 1
        # F can be told apart no more finely than the catch, or without it the lengths.
        finest = seen.lengths["lengths"] if catch is None else catch
        f_span = max(span, seen.steps // finest.shape[1])
        before = habits.past_cohorts * per_year * min(-(-ages // per_year), MOST_PAST_YEARS)
        steps = np.arange(-before, seen.steps)
        f_by_step = np.eye(seen.steps // f_span)[np.maximum(steps, 0) // f_span] / f_span
        recruiting = steps % span == 0
        # With past cohorts, the very first step is the average stock.
        u_by_step = np.eye(len(steps))[:, recruiting][:, habits.past_cohorts :]
        fished = np.ones((len(seen.lengths["lengths"]), len(steps)))
        if catch is not None:
            periods = np.maximum(steps, 0) // (seen.steps // catch.shape[1])
            fished[catch[:, periods] == 0] = CLOSED
        return Timeline(before, self.recruit_lag, f_by_step, u_by_step, recruiting, fished)


def _percentiles(counts: Array, edges: Array) -> Array:
    """The lengths below which lie 1%, 10% and half of all the fish."""
    below = np.append(0, counts.sum(axis=(0, 1)).cumsum())
    return np.interp([0.01, 0.1, 0.5], below / below[-1], edges)
