"""The age-structured operating model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from fishlab import require
from fishlab.assess.integrated.result import IntegratedFit, plausible_points
from fishlab.kernels.errors import autocorrelated
from fishlab.kernels.population import mean_survival, over_ages, survivorship
from fishlab.language import input_error
from fishlab.mse.loop.advice import Fishing
from fishlab.mse.loop.noise import MAX_SD, Noise
from fishlab.mse.loop.records import Record
from fishlab.mse.models.drift import checked_shift, regime
from fishlab.numerics import Array
from fishlab.tables.population import Population

_NOT_NEGATIVE = ("past_f", "past_catch", "past_recruits", "start_f", "start_numbers")


@dataclass(frozen=True, eq=False)
class Recruitment:
    """Departures from the stock–recruit curve: R = curve · productivity · e^(season + ε).

    ε[t] = ρ·ε[t−1] + √(1 − ρ²)·δ[t], with δ ~ Normal(0, sd).

    Parameters
    ----------
    sd, autocorrelation : float
    bias_correction : bool
        Subtract sd²/2, so that the curve gives the mean recruitment and not the median.
    seasonal : sequence of float
        Added to the logarithm in each step of the year.
    productivity : float or sequence
        A multiplier, or one for each step, the last of which then holds: pulses or a new regime.
    every : int
        The steps that share one ε. With the steps of a year, sd and autocorrelation are yearly.

    Examples
    --------
    >>> from fishlab import mse
    >>> from fishlab.studies import sole
    >>> model = AgeModel(sole.population(), Recruitment(sd=0.4))
    >>> run = mse.simulate(model, {"shut": lambda data: mse.Advice("f", 0)}, years=1, seed=1)
    >>> np.log(run["recruits"][..., -1]).std().round(1).item()
    0.4
    """

    sd: float = 0.0
    autocorrelation: float = 0.0
    bias_correction: bool = True
    seasonal: Sequence[float] = (0.0,)
    productivity: Any = 1.0
    every: int = 1

    def __post_init__(self) -> None:
        require.number("sd", self.sd, at_least=0, at_most=MAX_SD)
        require.number("autocorrelation", self.autocorrelation, above=-1, below=1)
        seasonal = np.atleast_1d(require.numbers("seasonal", self.seasonal))
        object.__setattr__(self, "seasonal", tuple(seasonal.tolist()))
        require.numbers("productivity", self.productivity, at_least=0)
        require.whole("every", self.every, at_least=1)

    def innovation(self, noise: Noise) -> Array:
        return self.sd * noise.normal("recruitment")

    def deviation(self, previous: Array | None, noise: Noise) -> Array:
        if previous is None:
            return self.innovation(noise)
        return autocorrelated(previous, self.innovation(noise), self.autocorrelation)

    def luck(self, deviation: Array, season: int) -> Array:
        """The process error, as a multiplier of the expected recruits."""
        offset = self.seasonal[season % len(self.seasonal)] - self.bias_correction * self.sd**2 / 2
        return np.exp(deviation + offset)

    def level(self, step: int) -> float:
        levels = np.atleast_1d(self.productivity)
        return float(levels[min(step, len(levels) - 1)])


@dataclass(frozen=True, eq=False)
class AgeModel:
    """A `Population` that lives through a history and is then managed.

    In each step last step's spawners give the recruits, the survivors age, and the fleets take
    Baranov catches. Advice applies to each step: F and catch are split among fleets by their
    shares, and effort is F/q. CPUE is q times the vulnerable biomass at mid-step.

    Parameters
    ----------
    population : Population
        If it holds draws, replicates take them in turn; so too for the rows of ``past_f``.
    recruitment : Recruitment
    past_f : array (step,) or (draw, step), optional
        F in each step of the history.
    past_catch : array (step, fleet), optional
        Or the catches, from which F is solved. With neither, it is one step at ``start_f``.
    start_f : float
        The history starts from the equilibrium at this F.
    start_numbers : array (age,) or (draw, age), optional
        Or from these numbers.
    past_recruitment : Recruitment, optional
        For the history, if it differs. The deviations then start afresh with management.
    bmsy, fmsy : float or array (draw,), optional
        The reference points of spawning biomass and F; by default, the model's own.
    q : float or array (draw,)
    max_f : float
        The highest F of a fleet that chases a catch. What it then cannot take is not caught.
    last_year, steps_per_year : int
    creep : float
        The yearly growth of q once management starts.
    shift : (year, factor), optional
        From that year recruitment is multiplied by the factor. Reference points stay as they were.
    edges, length_key : array, optional
        Length classes, and the share (age, class) of each age in them. Lengths are then sampled.
    past_recruits : array (step,) or (draw, step), optional
        The recruits of each step of the history, if they are known.
    with_spr : bool
        Also record ``spr``, the spawning potential ratio under each step's fishing.

    Examples
    --------
    >>> from fishlab import mse
    >>> from fishlab.studies import sole
    >>> model = AgeModel(sole.population(), start_f=0.1)
    >>> rules = {"Fmsy": lambda data: mse.Advice("f", model.population.f_msy)}
    >>> float(mse.simulate(model, rules, years=80, replicates=1)["b_bmsy"][0, 0, -1].round(3))
    1.0
    """

    population: Population
    recruitment: Recruitment = Recruitment()
    past_f: Any = None
    past_catch: Any = None
    start_f: float = 0.0
    start_numbers: Any = None
    past_recruitment: Recruitment | None = None
    bmsy: Any = None
    fmsy: Any = None
    q: Any = 1.0
    max_f: float = 3.0
    last_year: int = 0
    steps_per_year: int = 1
    creep: float = 0.0
    shift: tuple[int, float] | None = None
    edges: Any = None
    length_key: Any = None
    past_recruits: Any = None
    with_spr: bool = False

    def __post_init__(self) -> None:
        fleets, ages = self.population.selectivity.shape[-2:]
        for name, value in vars(self).items():
            if name in _NOT_NEGATIVE and value is not None:
                require.numbers(name, value, at_least=0)
            elif name in ("bmsy", "fmsy", "q", "max_f") and value is not None:
                require.numbers(name, value, above=0)
        require.whole("steps_per_year", self.steps_per_year, at_least=1, at_most=52)
        require.whole("last_year", self.last_year)
        object.__setattr__(self, "shift", checked_shift(self.creep, self.shift, self.last_year))
        with_lengths = self.edges is not None or self.length_key is not None
        if with_lengths and np.shape(self.length_key)[-2:] != (ages, np.size(self.edges) - 1):
            raise input_error(
                "length_key needs a row for each age and a column for each class of edges."
            )
        if self.past_f is not None and self.past_catch is not None:
            raise input_error("Give the history as past_f or as past_catch, not both.")
        catches = self.past_catch
        if catches is not None and np.size(catches) != len(catches) * fleets:
            raise input_error(
                "past_catch needs one column for each of the {count} fleets.", count=fleets
            )
        if self.start_numbers is not None and np.shape(self.start_numbers)[-1:] != (ages,):
            raise input_error(
                "start_numbers needs one value for each of the {count} ages.", count=ages
            )

    @classmethod
    def from_fit(
        cls, fit: IntegratedFit, draws: int = 200, seed: require.Seed = 1, **options: Any
    ) -> "AgeModel":
        """Continue a stock that `fishlab.integrated` assessed, from draws around its estimate.

        The assessed years are the history, and status is judged against the fit's target. Future
        recruits come from the spawners of the step before. ``options`` replace other fields.
        """
        if not isinstance(fit, IntegratedFit):
            raise input_error(
                "This needs the result of integrated, not {kind}.", kind=type(fit).__name__
            )
        objective, per_year = fit.objective, fit.settings["steps_per_year"]
        if not objective.timeline.recruiting.all():
            raise input_error(
                "LIME's seasons cannot be continued. Fit with the default conventions."
            )
        x = plausible_points(fit, require.whole("draws", draws, at_least=1, at_most=10_000), seed)
        stock, F, schedules = objective.history(x, np.zeros(len(x), dtype=int))
        biology, first, values = objective.biology, objective.timeline.before, objective.values(x)
        population, best = biology.population(values), objective.values(fit.point[None])
        sd, target = float(np.mean(best["recruitment_sd"])), fit.settings["target"]
        fields: dict[str, Any] = {
            "recruitment": Recruitment(sd, bias_correction=not biology.conventions.centred),
            "past_f": F[first:].T,
            "start_numbers": stock.N[first],
            "past_recruits": stock.N[first:, :, 0].T,
            "bmsy": target * population.S0,
            "fmsy": population.f_at_depletion(target),
            "q": float(np.mean(best.get("q", 1.0))),
            "last_year": int(fit.trajectory.index[-1]),
            "steps_per_year": per_year,
            "edges": biology.edges[:: biology.parts],
            "length_key": schedules["fleet key"],
        }
        return cls(population, **fields | options)

    def start(self, noise: Noise) -> "AgeStock":
        return AgeStock(self, noise)


@dataclass(frozen=True)
class SizeLimit:
    """What a minimum size does: of each class the share ``kept``, and the rest by age.

    ``number``, ``length`` and ``weight`` are what is landed per fish taken, the last as a share of
    the age's weight; and ``killed`` is the share that is landed or dies on release.
    """

    kept: Array
    number: Array
    length: Array
    weight: Array
    killed: Array

    def landed(self, taken: Array, weight: Array) -> Record:
        """The entries of a step's truth that differ once the short fish are released."""
        count = over_ages(taken, self.number)
        return {
            "catch": over_ages(taken * self.weight, weight),
            "released": over_ages(taken * (1 - self.weight), weight),
            "mean_length": over_ages(taken, self.length) / np.where(count > 0, count, np.inf),
            "kept": self.kept,
        }


def size_limit(fishing: Fishing, edges: Array, key: Array) -> SizeLimit | None:
    """Lengths are even within a class, and within an age weight follows their cube."""
    if fishing.min_size is None or fishing.release_mortality is None:
        return None
    edges = np.asarray(edges, dtype=float)
    kept = np.clip((edges[1:] - fishing.min_size[..., None]) / np.diff(edges), 0, 1)
    L = (edges[1:] + edges[:-1]) / 2

    def landed(power: int) -> Array:
        return (key @ (kept * L**power)[..., None])[..., 0]

    # An age that lies outside the classes has an empty key, and is released under any limit.
    unlimited = fishing.min_size[..., None] == 0
    number = np.where(unlimited, 1, landed(0))
    weight = np.where(unlimited, 1, landed(3) / np.maximum(key @ L**3, 1e-300))
    killed = number + (1 - number) * fishing.release_mortality[..., None]
    return SizeLimit(kept, number, landed(1), weight, killed)


def _over_fleets(values: Array) -> Array:
    """The sum of (…, fleet, age). On so short an axis, ``sum`` is several times slower."""
    return reduce(np.add, (values[..., fleet, :] for fleet in range(values.shape[-2])))


class AgeStock:
    def __init__(self, model: AgeModel, noise: Noise) -> None:
        self.model, self.noise = model, noise
        self.replicates = noise.first + np.arange(noise.shape[1])
        self.population = population = model.population.take(self.replicates)
        self.fmsy = self._dealt(model.population.f_msy if model.fmsy is None else model.fmsy, 0)
        at_msy = population.equilibrium(self.fmsy)
        self.bmsy = at_msy.spawners if model.bmsy is None else self._dealt(model.bmsy, 0)
        given, steady = model.start_numbers, population.equilibrium(model.start_f).numbers
        numbers = steady if given is None else self._dealt(given, 1)
        if not numbers.any(axis=-1).all():
            raise input_error("The stock starts empty: lower start_f, or give start_numbers.")
        self.numbers = np.broadcast_to(numbers, (1, noise.shape[1], numbers.shape[-1]))
        self.step, self.q = 0, self._dealt(model.q, 0)
        self.limit: SizeLimit | None = None
        alive = at_msy.numbers * np.exp(-population.total_mortality(self.fmsy) / 2)
        self.vulnerable_at_msy = over_ages(alive * population.weight, population.vulnerability)
        self._use(model.past_recruitment or model.recruitment)
        self.history = self._live_history()
        if model.past_recruitment:
            self._use(model.recruitment)
        # Productivity by step counts from here.
        self.managed_from = self.step

    def _dealt(self, values: Any, axes: int) -> Array:
        values = np.asarray(values, dtype=float)
        return values[self.replicates % len(values)] if values.ndim > axes else values

    def _use(self, recruitment: Recruitment) -> None:
        self.recruitment = recruitment
        self.deviation: Array | None = None

    def _live_history(self) -> list[Record]:
        model, population, records = self.model, self.population, []
        if model.past_catch is not None:
            steps = np.asarray(model.past_catch, dtype=float).reshape(len(model.past_catch), -1)
        else:
            past = np.atleast_1d(model.start_f if model.past_f is None else model.past_f)
            steps = np.moveaxis(self._dealt(past, 1), -1, 0)
        for step, given in enumerate(steps):
            if step:
                level = self.recruitment.level(step - 1) if model.past_recruitment else 1.0
                if model.past_recruits is None:
                    recruits = self.recruits(level)
                else:
                    recruits = self._dealt(model.past_recruits, 1)[..., step]
                self.numbers = population.age(self.numbers, self.Z, recruits)
            if model.past_catch is None:
                F = given[..., None] * population.shares
            else:
                F = self.f_for_catch(given)
            records.append(self.fish(F))
        return records

    def advance(self, fishing: Fishing) -> Record:
        model, managed = self.model, self.step - self.managed_from
        unfinished = -self.managed_from % model.steps_per_year
        year = model.last_year + 1 + (managed - unfinished) // model.steps_per_year
        level = self.recruitment.level(managed) * regime(model.shift, year)
        self.q = self.q * (1 + model.creep) ** (1 / model.steps_per_year)
        self.numbers = self.aged(self.recruits(level))
        self.limit = size_limit(fishing, model.edges, self._dealt(model.length_key, 2))
        shares, by_catch = self.population.shares, fishing.is_catch()[..., None]
        F = fishing.mortality(self.q)[..., None] * shares
        if by_catch.any():
            tac = self.split(fishing.value * by_catch[..., 0])
            F = np.where(by_catch, self.f_for_catch(tac), F)
        return self.fish(F)

    def recruits(self, productivity: float) -> Array:
        if self.deviation is None or self.step % self.recruitment.every == 0:
            self.deviation = self.recruitment.deviation(self.deviation, self.noise)
        error = self.recruitment.luck(self.deviation, self.step % self.model.steps_per_year)
        return self.expected_recruits(productivity) * error

    def expected_recruits(self, productivity: float) -> Array:
        return productivity * self.population.recruits(self.spawners)

    def aged(self, recruits: Array) -> Array:
        return self.population.age(self.numbers, self.Z, recruits)

    def split(self, catch: Array) -> Array:
        shares = self.population.shares
        return catch[..., None] * shares / shares.sum(axis=-1, keepdims=True)

    def f_for_catch(self, by_fleet: Array) -> Array:
        population, numbers, killing = self.population, self.numbers, None
        if self.limit:
            numbers = numbers * self.limit.weight
            killing = population.selectivity * self.limit.killed[..., None, :]
        return population.f_for_catch(numbers, by_fleet, self.model.max_f, killing)

    def fish(self, F: Array) -> Record:
        """Apply each fleet's F (…, fleet), and describe the step."""
        population, N, q = self.population, self.numbers, self.q
        F = np.broadcast_to(F, np.broadcast_shapes((*N.shape[:-1], 1), F.shape))
        by_fleet = F[..., None] * population.selectivity
        fished = _over_fleets(by_fleet)
        self.Z = Z = population.M + (fished * self.limit.killed if self.limit else fished)
        self.spawners = population.spawners(N, Z)
        self.step += 1
        caught = by_fleet * (N * mean_survival(Z))[..., None, :]
        at_age = _over_fleets(caught)
        total = F.sum(axis=-1) / population.shares.sum(axis=-1)
        alive = N * np.exp(-Z / 2)
        self.midway = alive * population.weight
        count = np.einsum("...a->...", at_age)
        record = {
            "biomass": self.spawners,
            "recruits": N[..., 0].copy(),  # A view would keep every age of the history.
            "f": total,
            "catch": over_ages(at_age, population.weight),
            "effort": total / q,
            "cpue": q * over_ages(self.midway, population.vulnerability),
            "cpue_by_fleet": q[..., None]
            * over_ages(self.midway[..., None, :], population.selectivity),
            "mean_length": over_ages(at_age, population.length)
            / np.where(count > 0, count, np.inf),
            "b_bmsy": self.spawners / self.bmsy,
            "f_fmsy": total / self.fmsy,
            "catch_at_age": caught,
            "reference_f": self.fmsy,
            "reference_cpue": q * self.vulnerable_at_msy,
            "alive": alive,
            "midway": self.midway,
        }
        if self.model.with_spr:
            per_recruit = population.spawners(survivorship(Z, population.plus_group), Z)
            record["spr"] = per_recruit * population.R0 / population.S0
        return record | self.limit.landed(at_age, population.weight) if self.limit else record
