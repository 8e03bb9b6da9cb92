"""The result of the production model."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from fishlab.assess.assessment import Request
from fishlab.assess.diagnostics.index_checks import refit_checks, residual_checks
from fishlab.assess.diagnostics.questions import robust
from fishlab.assess.diagnostics.verdicts import Check
from fishlab.assess.surplus.index_fit import IndexFit, fitted_tables
from fishlab.assess.surplus.known import Known
from fishlab.assess.surplus.production.facts import as_setting
from fishlab.assess.surplus.production.influence import Influence, influence
from fishlab.assess.surplus.production.posterior import Posterior
from fishlab.assess.surplus.production.priors import (
    DISTORTIONS,
    Normal,
    added,
    distorted,
    ends,
    prior_table,
)
from fishlab.assess.surplus.state_space import Like, diagnostics, split_draws
from fishlab.assess.surplus.surplus_fit import (
    by_year,
    median_and_interval,
    status,
    thinned,
    with_final_status,
)
from fishlab.kernels.production import Surplus, distortion
from fishlab.language import tr
from fishlab.numerics import Array, hmc
from fishlab.tables.series import log_errors, suffixes


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ProductionFit(IndexFit):
    """The result of `production`: posterior medians, with 95% credible intervals.

    ``draws`` has r, k, shape, alpha, msy, tau, and each index's q and sigma, chain after chain.
    An index that was given a ``hyperstability`` or a ``creep`` has that too.

    Attributes
    ----------
    priors : dict
        The mean and SD of each parameter's logarithm.
    catches : array (draw, year) or (1, year)
        The true catches.
    known : tuple of Known
        The facts that it was given, with those of the length-based fits.
    """

    _PRIORS = (
        *("k", "start", "shape", "q", "process_sd", "observation_sd", "depensation", "jabba"),
        *DISTORTIONS,
    )
    _POSTERIOR = Posterior
    priors: dict[str, Normal]
    catches: Array
    known: tuple[Known, ...] = ()
    _influence: Influence | None = None

    @classmethod
    def _from_chains(cls, posterior: Any, run: hmc.Chains, **origin: Any) -> Self:
        series, priors, years = posterior.series, posterior.priors, len(posterior.series)
        draws, by_years = split_draws(run, [*priors, "msy"])
        for (name, (mean, _)), free in zip(priors.items(), posterior.free[:, 0], strict=True):
            if not free:
                draws[name] = np.exp(mean)
        endings = suffixes(columns := posterior.columns)
        if "biomass" in columns:
            del draws["q" + endings["biomass"]]
        for stem in DISTORTIONS if "creep" in priors else ():
            given = distorted(columns, origin["settings"], stem)
            draws[[stem + endings[column] for column in given]] -= added(stem)
            draws = draws.drop(columns=[stem + endings[c] for c in columns if c not in given])
        P, catches = by_years[:, :years], series["catch"].to_numpy()[None]
        if posterior.catch_sd:
            catches = catches * by_years[:, years:]
        shape = draws["shape"].to_numpy() if posterior.shape_varies else draws["shape"].iloc[0]
        curve = Surplus(shape, posterior.depensation, np.inf)
        estimates, trajectory = _summarise(series, curve, draws, P, catches)
        by_index = fitted_tables(series, columns, draws, P)
        for column, ending in endings.items():
            if any(stem + ending in draws for stem in DISTORTIONS):
                seen = P * _distortion(draws, ending, curve, P)
                by_index[column] = fitted_tables(series, columns, draws, seen)[column]
        return cls(
            series=series,
            priors=priors,
            estimates=estimates,
            trajectory=trajectory,
            draws=draws,
            depletion=P,
            catches=catches,
            curve=curve,
            by_index=by_index,
            known=posterior.known,
            diagnostics=diagnostics(run),
            **origin,
        )

    def title(self) -> str:
        first, last = self.series["year"].iloc[[0, -1]]
        return tr(
            "Production model, {first}–{last}: medians and 95% intervals", first=first, last=last
        )

    def _last_catch(self) -> Array | float:
        return self.catches[:, -1] if len(self.catches) > 1 else super()._last_catch()

    def expected(self, column: str) -> tuple[Array, Array]:
        expected, sigma = super().expected(column)
        seen, ending = self.series[column].notna().to_numpy(), suffixes(list(self.by_index))[column]
        expected = expected * _distortion(self.draws, ending, self.curve, self.depletion)
        return expected, np.hypot(sigma, log_errors(self.series, column)[seen])

    def prior_table(self) -> pd.DataFrame:
        """The 95% that each prior holds, ``lower`` to ``upper``, and whether it was given."""
        return prior_table(self._own_priors(), self.settings)

    def known_table(self) -> pd.DataFrame:
        """What each fact did, by its quantity and year.

        ``low`` to ``high`` is the fact. ``without`` and ``estimate`` are the medians of that
        quantity without and with it. ``b_bmsy_without`` is the last B/Bmsy without it, and
        ``moved`` the factor by which it changed that. A ``p_conflict`` below 0.05 says that the
        rest of the evidence contradicts it. The facts of one source are left out together.
        """
        return (self._influence or influence(self)).table.copy()

    def notes(self) -> list[str]:
        if not self._influence:
            return super().notes()
        moved = tr(
            "What is known moved the model's last B/Bmsy from {alone:.2f} to {status:.2f}.",
            alone=self._influence.alone,
            status=self["b_bmsy"],
        )
        return [moved, *super().notes()]

    def _own_priors(self) -> dict[str, Normal]:
        """Without those that JABBA's conventions replace, and the q of an absolute biomass."""
        jabba = self.settings["jabba"]
        replaced: tuple[str, ...] = ("tau", "sigma") if jabba is not False else ()
        if isinstance(jabba, Mapping) and jabba.get("start_beta"):
            replaced += ("alpha",)
        return {
            name: prior
            for name, prior in self.priors.items()
            if name in self.draws and not name.startswith(replaced)
        }

    def _appendices(self) -> dict[str, pd.DataFrame]:
        known = {tr("What is known, and how far it moved the fit"): self.known_table()}
        priors = {tr("Priors: the range that holds 95% of each"): self.prior_table()}
        return known | priors if self.known else priors

    def _tables(self) -> dict[str, pd.DataFrame]:
        return super()._tables() | ({"known": self.known_table()} if self.known else {})

    def _assumptions(self) -> dict[str, Any]:
        return {f"prior {name}": ends(self.priors[name]) for name in ("r", "k")}

    def _with_priors(self) -> dict[str, tuple[Array, float, float]]:
        """``alpha`` is the starting B/k."""
        priors, draws = self._own_priors(), self._positive_draws()
        names = sorted(priors, key=lambda name: name.startswith(("tau", "sigma")))
        return {
            "1 + " * added(name) + name: (np.log(draws[name].to_numpy()), *priors[name])
            for name in names
            if 0 < priors[name][1] < np.inf
        }

    def _positive_draws(self) -> pd.DataFrame:
        return self.draws + [added(name) for name in self.draws]

    def _like(self) -> Like:
        return IndexFit._like(replace(self, draws=self._positive_draws()))

    def _checks(self, details: dict[str, Any]) -> Iterator[Check]:
        yield from residual_checks(self, details)
        question = tr("Does the conclusion survive other priors?")
        remedy = tr("The data do not settle the status. Report the range, and the trend.")
        yield robust(self, details, question, remedy)
        yield from refit_checks(self, details)

    def _other_priors(self) -> dict[str, dict[str, Any]]:
        r, k = (np.array(ends(self.priors[name])) for name in ("r", "k"))
        shape = 1 if self.draws["shape"].median() > 1.5 else 2
        faster = min(2, 3 / r[1])
        return {
            "r ÷ 2": {"resilience": None, "r": tuple(r / 2)},
            f"r × {faster:.2g}": {"resilience": None, "r": tuple(np.minimum(r * faster, 3))},
            "k ÷ 3": {"k": tuple(k / 3)},
            "k × 3": {"k": tuple(k * 3)},
            tr("Depleted at the start"): {"start": (0.15, 0.4)},
            tr("Unfished at the start"): {"start": (0.8, 1.2)},
            "Schaefer" if shape == 2 else "Fox": {"shape": shape},
        }

    def _as_of(self, year: int) -> Request:
        series, _ = super()._as_of(year)
        return series, self._still_given(series, year)

    def _with_indices(self, known: pd.DataFrame) -> Request:
        series, _ = super()._with_indices(known)
        return series, self._still_given(series, known.index[-1])

    def _still_given(self, series: Any, year: int) -> dict[str, Any]:
        """The facts up to that year, and the priors of the indices that can still be fitted."""
        changes: dict[str, Any] = {
            "known": as_setting([f for f in self.known if f.span[1] <= year])
        }
        indices = [column for column in self.by_index if column != "biomass"]
        for name in ("q", *DISTORTIONS):
            given = self.settings[name]
            if given is not None and not isinstance(given, Mapping):
                given = dict.fromkeys(indices[:1] if name == "q" else indices, given)
            kept = {c: v for c, v in (given or {}).items() if c in series and series[c].count() > 1}
            changes[name] = kept or None
        return changes


def _distortion(draws: pd.DataFrame, ending: str, curve: Surplus, P: Array) -> Array:
    """What multiplies the q of one index, as (draw, year)."""
    power = np.asarray(draws.get(f"hyperstability{ending}", 1.0))
    creep = np.asarray(draws.get(f"creep{ending}", 0.0))
    return distortion(P.T / curve.peak, power, creep, np.arange(P.shape[1])[::-1, None]).T


def _summarise(
    series: pd.DataFrame, curve: Surplus, draws: pd.DataFrame, P: Array, catches: Array
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The estimates and the trajectory."""
    thin, r, k = thinned(len(P)), draws["r"].to_numpy(), draws["k"].to_numpy()
    yearly = status(curve.of(thin), catches[thin].T, r[thin], k[thin], P[thin].T)
    trajectory = by_year(series, {name: median_and_interval(v.T) for name, v in yearly.items()})
    joint = {"r": r, "k": k, "msy": draws["msy"], "bmsy": k * curve.peak, "fmsy": r / 2}
    if "q" in draws:
        joint |= {"q": (q := draws["q"]), "emsy": r / 2 / q, "cpue_msy": q * joint["bmsy"]}
    joint |= {name: draws[name] for name in draws if name not in (*joint, "alpha")}
    rows = {name: median_and_interval(values) for name, values in joint.items()}
    return with_final_status(rows, trajectory), trajectory
