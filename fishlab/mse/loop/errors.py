"""The loop's errors: what the monitoring makes of the truth, and the fleet of the advice."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from fishlab import require
from fishlab.kernels.curves import Value
from fishlab.kernels.errors import hyperstability, implemented
from fishlab.language import input_error
from fishlab.mse.loop.advice import Fishing
from fishlab.mse.loop.noise import MAX_SD, Noise
from fishlab.mse.loop.records import Record
from fishlab.numerics import Array

# A share, so a larger number must be a percentage.
MOST_REPORTED = 2


@dataclass(frozen=True, eq=False)
class Observation:
    """Monitoring: the catch, an index I = q·B·e^δ with δ ~ Normal(0, index_sd), and maybe lengths.

    Parameters
    ----------
    index_sd : float
    length_key : array (age, class) or (draw, age, class), optional
        The share of each age in each length class. With it, an age-structured model also gives
        ``data.lengths``, as (replicate, time, class). By default, the model's own.
    sample_size : int, optional
        Fish measured in each step, in a model that has lengths. By default, the whole catch.
    reported : float
        The share of the catch that is reported.
    by_fleet : bool
        Also give each fleet's own ``index_1``, ``lengths_1`` and so on, in an age-structured model.
    hyperstability : float
        The index is proportional to abundance to this power, and is right at MSY. Below 1 it
        stays high while the stock falls.
    survey : array (age,), optional
        The selectivity of a survey at mid-step, in an age-structured model. It gives the biomass
        ``data.survey`` and, where there are lengths, ``data.survey_lengths``.
    survey_sd, survey_sample_size : optional
        As ``index_sd`` and ``sample_size``.
    index_share : float
        The chance that a step has an index: 0.5 for a survey in one year of two.

    Examples
    --------
    >>> from fishlab import mse
    >>> stock, rules = mse.BiomassModel(0.8, 100, 50), {"quota": lambda d: mse.Advice("catch", 10)}
    >>> run = mse.simulate(stock, rules, observation=Observation(reported=0.8), replicates=1)
    >>> run["catch"][0, 0, -1].round(6).item(), run.observed["catch"][0, 0, -1].round(6).item()
    (10.0, 8.0)
    """

    index_sd: float = 0.0
    length_key: Array | None = None
    sample_size: int | None = None
    reported: float = 1.0
    by_fleet: bool = False
    hyperstability: float = 1.0
    survey: Array | None = None
    survey_sd: float = 0.0
    survey_sample_size: int | None = None
    index_share: float = 1.0

    def __post_init__(self) -> None:
        require.number("index_sd", self.index_sd, at_least=0, at_most=MAX_SD)
        require.number("hyperstability", self.hyperstability, above=0, at_most=5)
        require.number("reported", self.reported, above=0, at_most=MOST_REPORTED)
        require.number("survey_sd", self.survey_sd, at_least=0, at_most=MAX_SD)
        require.number("index_share", self.index_share, above=0, at_most=1)
        for name in ("sample_size", "survey_sample_size"):
            if (size := getattr(self, name)) is not None:
                require.whole(name, size, at_least=1, at_most=10**9)

    def __call__(self, truth: Record, noise: Noise) -> Record:
        seen = {
            "catch": self.reported * truth["catch"],
            "index": truth["cpue"] * noise.lognormal("index", self.index_sd),
        }
        if self.hyperstability != 1:
            relative = truth["cpue"] / truth["reference_cpue"]
            seen["index"] = seen["index"] * hyperstability(relative, self.hyperstability)
        if self.index_share < 1:
            surveyed = ndtr(noise.normal("index years")) < self.index_share
            seen["index"] = np.where(surveyed, seen["index"], np.nan)
        if (self.length_key is not None or self.by_fleet) and "catch_at_age" not in truth:
            raise input_error("Lengths can be sampled only from an age-structured model.")
        kept, caught = truth.get("kept", 1.0), truth.get("catch_at_age", np.empty(0))
        if self.length_key is not None:
            seen["lengths"] = self.measure(caught.sum(axis=-2), noise, "lengths", kept)
        for fleet in range(caught.shape[-2] if self.by_fleet else 0):
            index, lengths = f"index_{fleet + 1}", f"lengths_{fleet + 1}"
            seen[index] = truth["cpue_by_fleet"][..., fleet] * noise.lognormal(index, self.index_sd)
            if self.length_key is not None:
                seen[lengths] = self.measure(caught[..., fleet, :], noise, lengths, kept)
        return seen if self.survey is None else seen | self._surveyed(truth, noise)

    def _surveyed(self, truth: Record, noise: Noise) -> Record:
        selectivity = require.numbers("survey", self.survey, at_least=0)
        if "midway" not in truth or selectivity.shape != truth["midway"].shape[-1:]:
            raise input_error("A survey needs an age-structured model, and a value for each age.")
        seen = {"survey": truth["midway"] @ selectivity * noise.lognormal("survey", self.survey_sd)}
        if self.length_key is not None:
            gear, alive = replace(self, sample_size=self.survey_sample_size), truth["alive"]
            seen["survey_lengths"] = gear.measure(alive * selectivity, noise, "survey lengths")
        return seen

    def measure(self, catch_at_age: Array, noise: Noise, source: str, kept: Value = 1.0) -> Array:
        """``kept`` is the share of each class that is landed."""
        key = np.asarray(self.length_key)
        if key.ndim == 2:
            lengths = catch_at_age @ key
        else:
            own = key[(noise.first + np.arange(noise.shape[1])) % len(key)]
            lengths = np.einsum("...na,nal->...nl", catch_at_age, own)
        lengths = lengths * kept
        if self.sample_size is None:
            return lengths
        return noise.multinomial(source, int(self.sample_size), lengths)


@dataclass(frozen=True)
class Implementation:
    """A fleet that realises the advice times e^η, with η ~ Normal(0, sd).

    Parameters
    ----------
    sd : float
    seasonal : sequence of float
        Multiplies the advice in each step of the year.
    overage : float
        Multiplies it in all: 1.25 is a fleet that takes a quarter more than it should.
    reported : float
        A catch limit (TAC) binds only this share of the catch; effort and F are not affected.
    displaced : float
        The share of a closed season's effort or F that moves to the open part of the year.

    Examples
    --------
    >>> from fishlab import mse
    >>> stock, rules = mse.BiomassModel(0.8, 100, 50), {"quota": lambda d: mse.Advice("catch", 10)}
    >>> run = mse.simulate(stock, rules, implementation=Implementation(overage=1.25))
    >>> run["catch"][0, 0, -1].round(6).item()
    12.5
    """

    sd: float = 0.0
    seasonal: tuple[float, ...] = (1.0,)
    overage: float = 1.0
    reported: float = 1.0
    displaced: float = 0.0

    def __post_init__(self) -> None:
        require.number("sd", self.sd, at_least=0, at_most=MAX_SD)
        require.number("overage", self.overage, at_least=0)
        require.number("reported", self.reported, above=0, at_most=MOST_REPORTED)
        require.number("displaced", self.displaced, at_least=0, at_most=1)
        seasonal = require.numbers("seasonal", self.seasonal, at_least=0)
        object.__setattr__(self, "seasonal", tuple(np.atleast_1d(seasonal).tolist()))

    def __call__(self, advice: Fishing, noise: Noise, season: int, previous: Fishing) -> Fishing:
        """``previous`` is what was realised in the step before."""
        bias = self.overage * self.seasonal[season % len(self.seasonal)]
        z, reported = noise.normal("implementation"), np.where(advice.is_catch(), self.reported, 1)
        return Fishing(implemented(advice.value, bias, self.sd, z, reported), advice.kind)
