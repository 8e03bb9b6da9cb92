"""A reference set of age-structured models, and the candidates that lengths alone can feed."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from fishlab import mse
from fishlab.advice import reference
from fishlab.advice.candidates import Candidate
from fishlab.advice.families.life_histories import DRAWS, age_models
from fishlab.advice.families.series_rules import CONSTANT, SeriesSet, constant, index_share
from fishlab.advice.reference import ReferenceSet, conditioned, set_fields
from fishlab.assess.integrated.result import IntegratedFit
from fishlab.assess.length.length_fit import LengthFit
from fishlab.kernels.lbi import first_capture
from fishlab.language import tr
from fishlab.language.keys import key
from fishlab.mse.loop.noise import Noise
from fishlab.mse.loop.real import RealData, mean_length
from fishlab.mse.loop.records import Record
from fishlab.mse.rules.empirical import POOLED_YEARS
from fishlab.mse.rules.levels import RECENT_YEARS
from fishlab.numerics import Array
from fishlab.tables.series import check_series

MEAN_LENGTH, SIZE_LIMIT = key(tr("Mean length")), key(tr("Size limit"))
# Fish that are caught together are alike, so a year's sample is worth at most this many.
EFFECTIVE_FISH = 300
RELEASE_MORTALITY = 0.2
# Fewer than for a biomass model, since each costs ten times as much.
REPLICATES = 200
# In every fifth year, recruitment is this share of the usual.
FAILED_RECRUITMENT = 0.3
STATUS = ("spr", "b_bmsy", "f_fmsy")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LengthSet(ReferenceSet):
    """Catch and effort are multiples of today's, since lengths give them no unit."""

    QUANTITY: ClassVar[str] = "spr"
    LIMIT: ClassVar[float] = 0.2
    KINDS: ClassVar[tuple[str, ...]] = ("effort",)
    life: dict[str, float]

    def today(self, kind: str) -> float:
        return 1.0

    def candidates(self, kind: str) -> dict[str, Candidate]:
        real: Any = RealData.of(self.source)
        midpoints, (linf, mk, l50) = real.midpoints, self.life.values()
        lc = float(midpoints[first_capture(real.observed["lengths"][-POOLED_YEARS:].sum(axis=0))])
        by_length = partial(mse.MeanLengthRule, linf, mk, lc=lc, kind="effort")
        sizes = np.linspace(0.8 * min(lc, l50), min(max(1.5 * l50, lc), 0.9 * linf), 7)
        return {
            MEAN_LENGTH: Candidate(
                by_length, (0.8, 0.86, 0.9, 0.94, 0.97, 1, 1.04, 1.1), relative=True
            ),
            CONSTANT["effort"]: constant(1, "effort"),
            SIZE_LIMIT: Candidate(_size_limit, tuple(sizes)),
        }


def _size_limit(size: float) -> mse.Regulated:
    return mse.Regulated(mse.ConstantRule(1, "effort"), size, RELEASE_MORTALITY)


@dataclass(frozen=True, eq=False)
class Measuring(mse.Observation):
    """Sees nothing but lengths, in classes with these midpoints."""

    midpoints: Any = None

    def __call__(self, truth: Record, noise: Noise) -> Record:
        lengths = super().__call__(truth, noise)["lengths"]
        return {"lengths": lengths, "mean_length": mean_length(lengths, self.midpoints)}


@conditioned.register(IntegratedFit)
@conditioned.register(LengthFit)
def _from_lengths(fit: LengthFit, seed: int, *, record: bool, index: str | None) -> ReferenceSet:
    models, values, warnings = age_models(fit, seed, with_errors=record)
    series, steps = fit.settings.get("series"), next(iter(models.values())).steps_per_year
    last = {name: _past(model, steps) for name, model in models.items()}
    table = pd.DataFrame([{q: np.median(own[q]) for q in STATUS} for own in last.values()], [*last])
    table.insert(0, "weight", 1 / len(models))
    mortality = np.mean([steps * model.population.M.mean() for model in models.values()])
    shared: Any = {
        "table": table.assign(life=pd.Series(values, dtype=object)).rename_axis("model"),
        "p_overfished": float(np.mean([own["b_bmsy"] < 1 for own in last.values()])),
        "years": reference.horizon(2 * mortality),
        "replicates": REPLICATES,
        "seed": seed,
        "warnings": tuple(warnings),
    }
    if (
        steps == 1
        and series is not None
        and series.reindex(columns=["catch", "index"]).count().all()
    ):
        return _with_index(models, check_series(series[["year", "catch", "index"]]), shared)
    return _lengths_alone(models, fit, shared)


def _past(model: mse.AgeModel, steps: int, observer: mse.Observation | None = None) -> Record:
    """The last steps of each draw's history, as (step, draw); or what an observer makes of it."""
    noise = Noise(0, 1, DRAWS)
    records = [observer(r, noise) if observer else r for r in model.start(noise).history[-steps:]]
    names = ("index",) if observer else (*STATUS, "f", "catch")
    return {n: np.array([np.broadcast_to(r[n], noise.shape)[0] for r in records]) for n in names}


def _troubles(models: dict[str, mse.AgeModel]) -> dict[str, dict[str, mse.AgeModel]]:
    """The robustness tests that change the stock or the fleet."""

    def failing(model: mse.AgeModel) -> mse.AgeModel:
        years = np.where(np.arange(101) % 5 == 2, FAILED_RECRUITMENT, 1)
        pulses = replace(model.recruitment, productivity=years.repeat(model.steps_per_year))
        return replace(model, recruitment=pulses, past_recruitment=model.recruitment)

    changes: dict[str, Any] = {
        reference.CREEPING: partial(replace, creep=reference.CREEP),
        reference.EL_NINO: failing,
        reference.HALVED: lambda m: replace(m, shift=(m.last_year + 1, reference.SHIFT)),
    }
    return {case: {n: change(m) for n, m in models.items()} for case, change in changes.items()}


def _with_index(models: dict[str, mse.AgeModel], data: pd.DataFrame, shared: Any) -> SeriesSet:
    """Each draw's q and each model's error are those of the last ten years of the index."""
    ln_index = np.log(data.set_index("year")["index"])

    def scaled(power: float) -> tuple[dict[str, mse.AgeModel], dict[str, mse.Observation]]:
        found, observers = {}, {}
        for name, model in models.items():
            seen = _past(model, len(data), mse.Observation(hyperstability=power))["index"]
            years = range(model.last_year + 1 - len(seen), model.last_year + 1)
            residuals = pd.DataFrame(-np.log(seen), years).add(ln_index, axis=0).dropna()
            residuals = residuals.iloc[-RECENT_YEARS:]
            found[name] = replace(model, q=model.q * np.exp(residuals.mean().to_numpy()))
            sd, share = max(residuals.std().mean(), 0.1), index_share(data["index"])
            observers[name] = mse.Observation(sd, hyperstability=power, index_share=share)
        return found, observers

    usual, observers = scaled(1)
    tests = {
        reference.HYPERSTABLE: set_fields(*scaled(reference.HYPERSTABILITY), data),
        reference.UNREPORTED: set_fields(usual, observers, data, reported=reference.REPORTED),
    } | {case: set_fields(own, observers, data) for case, own in _troubles(usual).items()}
    robustness = {case: mse.ModelSet(**fields) for case, fields in tests.items()}
    own = set_fields(usual, observers, data)
    return SeriesSet(**own, **shared, robustness=robustness, source=data, column="index")


def _lengths_alone(models: dict[str, mse.AgeModel], fit: LengthFit, shared: Any) -> LengthSet:
    edges = max((model.edges for model in models.values()), key=len)
    models = {name: _relative(_classed(model, edges)) for name, model in models.items()}
    real, first = RealData.of(fit.data), next(iter(models.values()))
    midpoints = (edges[1:] + edges[:-1]) / 2
    classes = np.searchsorted(edges[1:-1], real.midpoints)
    counts = pd.DataFrame(real.observed["lengths"].T, columns=real.years).groupby(classes).sum()
    data = counts.reindex(range(len(midpoints)), fill_value=0).set_axis(midpoints)
    fish = min(data.iloc[:, -1].sum(), EFFECTIVE_FISH) / first.steps_per_year
    observers = dict.fromkeys(models, Measuring(sample_size=max(int(fish), 5), midpoints=midpoints))
    tests = {case: set_fields(own, observers, data) for case, own in _troubles(models).items()}
    mk = fit.settings.get("mk") or fit._assumed("m") / fit._assumed("k")
    return LengthSet(
        **set_fields(models, observers, data),
        **shared,
        robustness={case: mse.ModelSet(**fields) for case, fields in tests.items()},
        source=fit.data,
        life={"linf": fit._assumed("linf"), "mk": mk, "l50": fit._assumed("l50")},
    )


def _classed(model: mse.AgeModel, edges: Array) -> mse.AgeModel:
    """A larger Linf has more classes, so the others get empty ones."""
    key = np.asarray(model.length_key)
    extra = [(0, 0)] * (key.ndim - 1) + [(0, len(edges) - len(model.edges))]
    return replace(model, edges=edges, length_key=np.pad(key, extra))


def _relative(model: mse.AgeModel) -> mse.AgeModel:
    """With today's effort and today's yearly catch as the units."""
    past = _past(model, model.steps_per_year)
    size: Array = 1 / past["catch"].sum(axis=0).mean()
    weighed = {name: getattr(model, name) for name in ("start_numbers", "past_recruits", "bmsy")}
    return replace(
        model,
        population=replace(model.population, R0=size * model.population.R0),
        q=past["f"].mean(axis=0),
        **{name: size * values for name, values in weighed.items() if values is not None},
    )
