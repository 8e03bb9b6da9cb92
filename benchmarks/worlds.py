"""True stocks that no plan has seen, each with the data that it would have given."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fishlab import mse
from fishlab.assess.surplus.ranges import RESILIENCE
from fishlab.kernels.production import Surplus

YEARS, LAST_YEAR, INDEX_SD = 30, 2024, 0.2
# Linf, K, M, L50, steepness, the SD of recruitment, and the resilience that one would choose.
LIVES = {
    "sardine": (22, 0.6, 0.7, 14, 0.75, 0.6, "high"),
    "hake": (80, 0.18, 0.3, 38, 0.8, 0.5, "medium"),
    "snapper": (70, 0.2, 0.2, 40, 0.7, 0.4, "medium"),
    "grouper": (110, 0.1, 0.11, 60, 0.7, 0.4, "low"),
}
# F/Fmsy in the first year, the twelfth, the twentieth and the last.
HISTORIES = {
    "lightly fished": (0.1, 0.4, 0.6, 0.6),
    "near MSY": (0.2, 1.0, 1.3, 1.1),
    "overfished": (0.3, 1.3, 2.0, 2.0),
    "rebuilding": (0.5, 2.4, 2.0, 0.6),
}


@dataclass(frozen=True)
class World:
    """``truth`` shows the rules its data as the past."""

    name: str
    group: str
    resilience: str
    truth: mse.ModelSet

    @property
    def data(self) -> pd.DataFrame:
        return pd.DataFrame(self.truth.data)

    def changed(self, **changes: object) -> mse.ModelSet:
        model: Any = self.truth.models["truth"]
        return replace(self.truth, models={"truth": replace(model, **changes)})


def _world(name: str, group: str, resilience: str, model: Any, sd: float, data: Any) -> World:
    errors: Any = {"observation": {"truth": mse.Observation(sd)}}
    errors["implementation"] = {"truth": mse.Implementation(0.1)}
    return World(name, group, resilience, mse.ModelSet({"truth": model}, data=data, **errors))


def with_ages(seed: int = 0) -> Iterator[World]:
    """Recruitment is autocorrelated, and the index is the vulnerable biomass, from year 11."""
    for life, (linf, k, m, l50, steepness, sd, resilience) in LIVES.items():
        for history, pressures in HISTORIES.items():
            own: Any = {"steepness": steepness, "recruitment_sd": sd, "autocorrelation": 0.4}
            model = mse.life_history_model(linf, k, m, l50, last_year=LAST_YEAR, **own)
            F = model.population.f_msy * np.interp(range(YEARS), [0, 11, 19, YEARS - 1], pressures)
            model = replace(model, past_f=F, start_f=float(F[0]), edges=None, length_key=None)
            seen, seed = mse.Observation(INDEX_SD), seed + 1
            rules = {"any": mse.ConstantRule(0)}
            run = mse.simulate(model, rules, observation=seen, years=1, replicates=1, seed=seed)
            data = pd.DataFrame({name: v[0, 0, :-1] for name, v in run.observed.items()})
            data.loc[:9, "index"] = np.nan
            data.insert(0, "year", run.times[:-1].astype(int))
            model = replace(model, past_recruits=run["recruits"][0, 0, :-1])
            yield _world(f"{life}, {history}", "Age-structured", resilience, model, INDEX_SD, data)


def rebuilt(stocks: pd.DataFrame) -> Iterator[World]:
    """Real catches and a real index, of a stock that stands where its full assessment put it.

    Bmsy is 0.37·k. Fmsy and Bmsy are those whose surplus best explains the assessment's changes,
    within the stock's resilience, and the errors are what is left over.
    """
    curve = Surplus(1.0, 0, np.inf)
    for name, own in stocks.groupby("stock", sort=False):
        assessed = own.dropna(subset="ref_b_bmsy")
        if len(assessed) < 15 or assessed["year"].iloc[-1] != own["year"].iloc[-1]:
            continue
        P, catch = assessed["ref_b_bmsy"].to_numpy() * curve.peak, assessed["catch"].to_numpy()
        resilience, fits = own["resilience"].iloc[0], []
        for r in np.geomspace(*RESILIENCE[resilience], 20):
            surplus = curve(P[:-1], r)
            if (removed := surplus.sum() - (P[-1] - P[0])) > 0:
                k = catch[:-1].sum() / removed
                expected = np.maximum(P[:-1] + surplus - catch[:-1] / k, 0.05 * P[:-1])
                fits.append((np.sqrt(np.mean(np.log(P[1:] / expected) ** 2)), r, k))
        if not fits:
            continue
        tau, r, k = min(fits)
        ln_q = np.log(assessed["index"] / (k * P)).dropna().iloc[-10:]
        if len(ln_q) < 5:
            continue
        past = np.interp(own["year"], assessed["year"], k * P)
        model = mse.BiomassModel(
            r,
            k,
            past[-1],
            q=float(np.exp(ln_q.mean())),
            catch=catch[-1],
            last_year=int(own["year"].iloc[-1]),
            past_biomass=past[:-1],
            past_catch=own["catch"].to_numpy()[:-1],
            biomass_sd=float(np.clip(tau, 0.05, 0.25)),
            curve=curve,
        )
        data, sd = own[["year", "catch", "index"]].reset_index(drop=True), max(ln_q.std(), 0.1)
        yield _world(str(name), "Rebuilt from real stocks", resilience, model, sd, data)
