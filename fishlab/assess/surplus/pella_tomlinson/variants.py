"""Production models with and without a change of regime, side by side."""

from typing import Any

import pandas as pd

from fishlab import require
from fishlab.assess.surplus.pella_tomlinson.fit import pella_tomlinson
from fishlab.language import tr
from fishlab.results import Comparison
from fishlab.typechecks import takes_sequences

CHANGES = (("r",), ("r", "k"), ("r", "p"), ("r", "k", "p"))
CRITERIA = ("max_gradient", "max_cv", "mean_correlation")


class PellaTomlinsonVariants(Comparison):
    """The result of `pella_tomlinson_variants`."""

    def title(self) -> str:
        return tr("Variants of the production model; the lowest AIC is best")

    def shown(self) -> pd.DataFrame:
        return self.table.drop(columns=list(CRITERIA))


@takes_sequences
def pella_tomlinson_variants(
    series: pd.DataFrame, change_year: int | None = None, **options: Any
) -> PellaTomlinsonVariants:
    """Fit the manual's variants, and compare them by AIC = 2·objective + 2·parameters.

    They are: constant; constant with a free B0; and, given ``change_year``, a change in r, in r
    and K, in r and p, and in all three. ``overshoot`` is the largest r(p − 1); above 2 the stock
    cycles.

    Roa-Ureta (2023) does not choose by AIC alone. ``numerical`` is his first test: no parameter on
    a bound, ``max_gradient`` below 1, and a standard error for everything. Among those that pass,
    prefer a small ``mean_correlation`` (in absolute value) and ``max_cv``, and realistic values.

    Parameters
    ----------
    series, change_year, **options
        As for `pella_tomlinson`.

    Examples
    --------
    >>> import fishlab as fl
    >>> list(fl.pella_tomlinson_variants(fl.example("yucatan/synthetic_biomass")).fits)
    ['constant', 'b0']
    """
    free: dict[str, Any] = options | {"free_b0": True}
    if not require.flag("free_b0", options.get("free_b0", False)):
        options |= {key: _without_b0(key, options.get(key)) for key in ("bounds", "fixed")}
    fits = {
        "constant": pella_tomlinson(series, **options),
        "b0": pella_tomlinson(series, **free),
    }
    for changes in CHANGES if change_year is not None else ():
        fits[" ".join(changes)] = pella_tomlinson(series, change_year, changes, **options)
    best = min(fits.values(), key=lambda fit: fit.aic)
    rows = {
        name: {
            "parameters": fit.diagnostics["parameters"],
            "objective": fit.objective,
            "aic": fit.aic,
            "delta_aic": fit.aic - best.aic,
            "at_bounds": " ".join(fit.diagnostics["at_bounds"]),
            "overshoot": max(fit.diagnostics["overshoot"]),
            **{key: fit.diagnostics[key] for key in CRITERIA},
        }
        for name, fit in fits.items()
    }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("variant")
    table["numerical"] = (table["max_gradient"] < 1) & table["max_cv"].notna()
    return PellaTomlinsonVariants(
        fits=fits, table=table, settings={"change_year": change_year}, warnings=best.warnings
    )


def _without_b0(key: str, limits: Any) -> dict[str, Any] | None:
    """A limit on B0 concerns only the variant that estimates it."""
    items = require.mapping(key, limits).items()
    return {name: limit for name, limit in items if str(name).strip().lower() != "b0"} or None
