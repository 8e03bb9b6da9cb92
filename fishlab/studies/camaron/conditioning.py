"""The two shrimp stocks, reconstructed from printed facts. Rates are per quarter."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.kernels import curves
from fishlab.language import input_error, tr
from fishlab.language.keyed import keyed
from fishlab.language.keys import key
from fishlab.numerics import Array
from fishlab.numerics.roots import bisect
from fishlab.tables.life import LifeHistory
from fishlab.tables.population import Population

LIFE = LifeHistory(10.3, 0.38, 0.64, 6.6, 8.95, (float(np.exp(-4.32)), 2.92), spawning_time=0.25)
RECRUIT_LENGTH, CAPTURE_LENGTH, TARGET = 6.5, 7.5, 0.4
SEASONAL_RECRUITMENT = (-0.03826294, 0.52513330, 0.06083183, -0.53809750)
RECRUITMENT_SD = 0.87
INDUSTRIAL_FMSY, INDUSTRIAL_BMSY = 0.62, 1900.0
# F/Fmsy in the last assessments.
LAST_F_RATIO = {"industrial": 1.77, "artisanal": 1.75}
AGES = {"industrial": 8, "artisanal": 7}
ARTISANAL_WIDTH, LENGTH_CV = 1.5, 0.1
EDGES = np.arange(2.875, 12.7, 0.25)


@dataclass(frozen=True, eq=False)
class Conditioning:
    """The state of a stock when the projection starts. Whatever is left out is reconstructed.

    Parameters
    ----------
    fishery : {"industrial", "artisanal"}
    numbers : array (age,) or (draw, age), optional
        At the start; millions for the industrial stock, and per unfished recruit for the other.
    selectivity : array (age,) or (draw, age), optional
        Posterior draws are dealt out to the replicates in turn.
    seasonal_f, seasonal_recruitment : four numbers, optional
        Multipliers of F, and terms added to ln(recruitment), by quarter.
    start_f, fmsy, bmsy : float, optional
        ``bmsy`` is 40% of the unfished spawning biomass, and so sets the size of the stock.

    Examples
    --------
    >>> round(Conditioning("industrial").population.R0.item(), 3)
    679.698
    """

    fishery: str = "industrial"
    numbers: Any = None
    selectivity: Any = None
    seasonal_f: Sequence[float] | None = None
    seasonal_recruitment: Sequence[float] | None = None
    start_f: float | None = None
    fmsy: float | None = None
    bmsy: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "fishery", require.choice("fishery", self.fishery, AGES))
        sizes = {
            "numbers": self.ages,
            "selectivity": self.ages,
            "seasonal_f": 4,
            "seasonal_recruitment": 4,
        }
        for name, size in sizes.items():
            if (given := getattr(self, name)) is not None:
                values = require.numbers(name, given, at_least=None if "recruit" in name else 0)
                if values.shape[-1:] != (size,) or values.ndim > 1 + (
                    size == self.ages and "season" not in name
                ):
                    raise input_error(
                        "{name} needs {size} values, or rows of {size}.", name=name, size=size
                    )
        for name in ("start_f", "fmsy", "bmsy"):
            if getattr(self, name) is not None:
                require.number(name, getattr(self, name), above=0)

    @property
    def industrial(self) -> bool:
        return self.fishery == "industrial"

    @property
    def ages(self) -> int:
        given = self.numbers if self.selectivity is None else self.selectivity
        return AGES[self.fishery] if not np.ndim(given) else np.shape(given)[-1]

    @cached_property
    def length(self) -> Array:
        return LIFE.lengths(RECRUIT_LENGTH, self.ages)

    @cached_property
    def _selection_sd(self) -> float:
        """The left SD at which the printed Fmsy leaves 40% of the spawners."""

        def shortfall(sd: Array) -> Array:
            stock = LIFE.population(
                self.length, curves.double_normal(self.length, CAPTURE_LENGTH, sd, np.inf)
            )
            return TARGET - stock.equilibrium(INDUSTRIAL_FMSY).spr

        return float(bisect(shortfall, 0.1, 5))

    @cached_property
    def population(self) -> Population:
        if self.selectivity is not None:
            selectivity = np.asarray(self.selectivity, dtype=float)
        elif self.industrial:
            selectivity = curves.double_normal(
                self.length, CAPTURE_LENGTH, self._selection_sd, np.inf
            )
        else:
            selectivity = curves.logistic(
                self.length, CAPTURE_LENGTH, CAPTURE_LENGTH + ARTISANAL_WIDTH
            )
        each = LIFE.population(self.length, selectivity)
        bmsy = self.bmsy or (INDUSTRIAL_BMSY if self.industrial else None)
        return replace(each, R0=bmsy / TARGET / each.S0.mean()) if bmsy else each

    @cached_property
    def reference(self) -> tuple[float, float, float]:
        """Fmsy, Bmsy and MSY. They stay the same in every productivity scenario."""
        stock = self.population
        printed = self.industrial and self.selectivity is None
        fmsy = self.fmsy or (
            INDUSTRIAL_FMSY if printed else float(stock.f_at_depletion(TARGET).mean())
        )
        return fmsy, TARGET * float(stock.S0.mean()), float(stock.equilibrium(fmsy).catch.mean())

    @cached_property
    def start(self) -> tuple[float, Array]:
        """F and the numbers at age in the first quarter."""
        fmsy, bmsy, _ = self.reference
        F = self.start_f or LAST_F_RATIO[self.fishery] * fmsy
        if self.numbers is not None:
            return F, np.asarray(self.numbers, dtype=float)
        steady = self.population.equilibrium(F)
        return F, steady.numbers * (
            0.9 * bmsy / steady.spawners[..., None] if self.industrial else 1
        )

    @property
    def seasons(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The quarterly patterns of F and of ln(recruitment)."""
        fishing = (0.6, 1.0, 1.2, 1.2) if self.industrial else (1.0,) * 4
        return (
            tuple(fishing if self.seasonal_f is None else self.seasonal_f),
            tuple(
                SEASONAL_RECRUITMENT
                if self.seasonal_recruitment is None
                else self.seasonal_recruitment
            ),
        )

    def at_age(self) -> pd.DataFrame:
        """The schedules and the starting numbers, by quarter of age; of the first draw, if many."""
        stock = self.population
        columns = {
            "length": stock.length,
            "weight": stock.weight,
            "maturity": stock.maturity,
            "selectivity": np.atleast_2d(stock.vulnerability)[0],
            "numbers": np.atleast_2d(self.start[1])[0],
        }
        return pd.DataFrame(columns, pd.RangeIndex(1, self.ages + 1, name="age"))

    def parameters(self) -> pd.DataFrame:
        """Every parameter, with its status: printed, derived, assumed, or yours."""
        (fmsy, bmsy, msy), F = self.reference, self.start[0]
        own, ratio = self.industrial, LAST_F_RATIO[self.fishery]
        printed, derived, assumed = tr("printed"), tr("derived"), tr("assumed")

        def row(
            value: Any, status: str, basis: str, field: str | None = None
        ) -> tuple[str, str, str]:
            text = (
                value if isinstance(value, str) else ", ".join(f"{v:.4g}" for v in np.ravel(value))
            )
            return (
                (text, tr("yours"), "")
                if field and getattr(self, field) is not None
                else (text, status, basis)
            )

        biology = (printed, tr("Annex 1")) if own else (assumed, tr("as in the industrial stock"))
        selected = self.population.vulnerability.reshape(-1, self.ages).mean(axis=0)
        rows = {
            tr("Linf, k, first length, M"): row(
                [LIFE.linf, LIFE.k, RECRUIT_LENGTH, LIFE.m], *biology
            ),
            tr("maturity L50, L95"): row([LIFE.l50, LIFE.l95], *biology),
            tr("weight a, b"): row(LIFE.weight, *biology),
            tr("ages"): row(
                self.ages, assumed, tr("a two-year life") if own else tr("LBPA's rule")
            ),
            tr("spawning time"): row(LIFE.spawning_time, assumed, tr("the factor in Annex 7")),
            tr("selectivity"): row(
                selected.round(2),
                derived if own else assumed,
                tr("the printed 7.5 cm read as the mode; flat top assumed; width from Fmsy")
                if own
                else tr("logistic, 7.5 and 1.5 cm"),
                "selectivity",
            ),
            tr("Fmsy"): row(
                fmsy, printed if own and self.selectivity is None else derived, "F40", "fmsy"
            ),
            tr("Bmsy"): row(bmsy, printed if own else derived, tr("40% of B0"), "bmsy"),
            "R0": row(
                self.population.R0,
                derived if own else assumed,
                tr("from Bmsy") if own else tr("only a scale"),
            ),
            tr("MSY"): row(msy, derived, tr("equilibrium catch at Fmsy")),
            tr("starting F"): row(
                F, derived, tr("Fmsy × the printed {ratio}", ratio=ratio), "start_f"
            ),
            tr("starting numbers, first four ages"): row(
                np.atleast_2d(self.start[1]).mean(axis=0)[:4],
                assumed,
                tr("equilibrium ages, scaled to the printed 0.9 Bmsy")
                if own
                else tr("equilibrium ages"),
                "numbers",
            ),
            tr("seasonal F"): row(
                self.seasons[0],
                assumed,
                tr("open days under the closure") if own else tr("the same all year"),
                "seasonal_f",
            ),
            tr("seasonal recruitment"): row(
                self.seasons[1], printed, tr("Annex 7"), "seasonal_recruitment"
            ),
            tr("productivity, steepness"): row(
                "(1, 1), (0.65, 0.7), (1.52, 1)", printed, tr("Table 1")
            ),
            tr("recruitment SD"): row(
                RECRUITMENT_SD, printed, tr("Table 3") if own else tr("Table 3; Annex 7 has 0.6")
            ),
            tr("implementation SD"): row(
                tr("0.4 (annex), 0.3 (text)") if own else 0.2,
                printed if own else assumed,
                tr("Annex 4, Table 3") if own else tr("Annex 7 sets it, but never applies it"),
            ),
        }
        if own:
            rows[tr("emulator a, b, SD")] = row(
                tr("0.2048, 0.955, 0.2018 (annex) or 0.21 (text)"), printed, tr("Annex 4, Table 3")
            )
            rows[tr("catch in 2024")] = row(788, derived, tr("from Table 7's changes"))
            rows[tr("CPUE scale")] = row(1.073, derived, tr("calibrated on one cell of Table 7"))
        else:
            rows[tr("length CV; shrimp a quarter")] = row([LENGTH_CV, 600], assumed, "")
            rows[tr("LBPA's priors")] = row(
                tr("centred on the true start"), assumed, tr("the package's suggested SDs")
            )
        index = pd.Index([*map(key, rows)], name="parameter")
        return keyed(pd.DataFrame(rows.values(), index, ["value", "status", "basis"]))
