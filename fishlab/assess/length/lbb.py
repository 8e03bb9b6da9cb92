"""LBB: relative biomass from lengths alone. The call, its priors and its result."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from fishlab import require
from fishlab.assess import common_warnings
from fishlab.assess.assessment import Status, assessment_method
from fishlab.assess.length.length_fit import BySample, Remaining, labelled
from fishlab.errors import InputError
from fishlab.kernels.curves import LN_19
from fishlab.kernels.lbb import biomass_at_msy, ln_likelihood, relative_biomass
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.numerics.importance import adapt, weighted_quantile
from fishlab.numerics.optimise import covariance, jacobian, minimise
from fishlab.tables.lengths import Compositions, check_lengths, check_scale, plus_group_warning

# Small rounds find the posterior, and a large one measures it.
SCOUTS, ROUNDS, DRAWS, LEAST_EFFECTIVE = 1000, 14, 16_000, 400
MK, FEWEST_CLASSES = (1.5, 0.15), 8
# The bounds of the centre of Linf's prior, over the largest class.
REACH = 0.999, 1.2
# Where length at age varies by a tenth, one fish in a hundred is about this many times Linf.
SPREAD = 1.15
ENDS = {"": 0.5, "_lower": 0.025, "_upper": 0.975}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LBBFit(BySample):
    """The result of `lbb`.

    For each sample the summary has ``n`` and the medians ``linf``, ``lc``, ``alpha``, ``mk``,
    ``fk``, ``fm``, ``b_b0`` and ``b_bmsy``, each with the ``_lower`` and ``_upper`` ends of a
    95% credible interval; those of the last two combine the others' relative errors. ``lc`` is
    LBB's name for ``sl50``, which follows with ``sl95``.
    """

    table: pd.DataFrame

    def title(self) -> str:
        return tr("LBB: medians for each sample")

    def summary(self) -> pd.DataFrame:
        return self.table.copy()

    def shown(self) -> pd.DataFrame:
        return self.table.filter(regex="^(?!sl|.*_(lower|upper)$)|^b_bmsy")

    def stock_status(self) -> Status:
        ends = self._last("b_bmsy", "b_bmsy_lower", "b_bmsy_upper")
        return Status(tr("B/Bmsy"), self.period(), 1, *ends.values())

    def notes(self) -> list[str]:
        usual = tr("That is usual: its prior is centred on the largest class.")
        return super().notes() + common_warnings.on_bounds(self.diagnostics["at_bounds"], usual)

    def _outcome(self) -> dict[str, float]:
        return self._last("b_bmsy", "b_b0", "fm")

    def _remaining(self) -> Remaining:
        return Remaining(self._by_sample("b_b0"))

    def _assumed(self, name: str) -> float:
        return self.settings[name] or self._last(name)[name]


@assessment_method
def lbb(
    lengths: pd.DataFrame,
    linf: float | None = None,
    mk: float | None = None,
    *,
    pile_up: bool = True,
    cut: float = 0.0,
    seed: require.Seed = None,
) -> LBBFit:
    """Estimate B/B0 from each sample of lengths alone, by the LBB of Froese et al. (2018).

    In a steady stock the numbers that reach a length fall as (Linf − L)^(Z/K). The priors of Linf,
    selection and F/K are read from the same sample, and M/K is held near 1.5.

    Parameters
    ----------
    lengths : DataFrame
        Counts by class midpoint, with one column for each sample.
    linf, mk : float, optional
        Centres of their priors, if they are known. Fish beyond ``linf`` are left out.
    pile_up : bool
        Allow for fish staying longer in the classes near Linf. Without it, as in LBB's own
        examples, Z/K comes out about 1 too low.
    cut : float
        Classes that start below this length are left out.
    seed : int or Generator, optional

    Returns
    -------
    LBBFit

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.lbb(fl.example("sole/lengths").iloc[:, -1:], seed=1)
    >>> bool(fit["b_b0"].iloc[0] < 0.5)
    True
    """
    data, seed = check_lengths(lengths), require.resolve_seed(seed)
    settings: dict[str, Any] = {
        "linf": None if linf is None else require.number("linf", linf, above=0),
        "mk": None if mk is None else require.number("mk", mk, above=0.3, at_most=10),
        "pile_up": require.flag("pile_up", pile_up),
        "cut": require.number("cut", cut, at_least=0),
    }
    warnings = [_fixed_priors(mk), *data.empty_warning()]
    warnings += check_scale(data, linf, linf) if linf else plus_group_warning(data)
    L, rows = data.edges[:-1], []
    kept = (cut - 1e-9 <= L) & ((linf or np.inf) > L)
    normals = np.random.default_rng(seed).standard_normal((6, DRAWS))
    failures = []
    for name, counts in zip(data.samples, data.counts * kept, strict=True):
        try:
            rows.append(_fit(L, counts, settings, normals) if counts.any() else {})
        except InputError as error:
            rows.append({})
            failures.append(tr("{file}: {problem}", file=name, problem=error.args[0]))
    if not any(rows):
        raise InputError(
            failures[0]
            if failures
            else tr("No fish are left below Linf. Check Linf and its unit. In Python: lower cut.")
        )
    table = pd.DataFrame(rows, data.samples)
    effective, reach = table.pop("effective"), table.pop("reach").to_numpy()
    lowest = linf is None and common_warnings.at_bounds(reach, REACH[0], np.inf).any()
    diagnostics = {"converged": bool(effective.min() >= LEAST_EFFECTIVE), "ess": effective.min()}
    if linf is None:
        failures += _linf_warnings(data, table, reach)
    table.insert(0, "n", data.counts.sum(axis=1))
    return LBBFit(
        method=lbb,
        lengths=labelled(data.frame(), lengths),
        table=table,
        settings=settings,
        seed=seed,
        diagnostics=diagnostics | {"at_bounds": ["linf"] * int(lowest)},
        warnings=(*warnings, *failures),
    )


def _fixed_priors(mk: float | None) -> str:
    return tr(
        "LBB's priors are fixed and tight: M/K stays near {mk:g}, and Linf within about 2% of a "
        "value read from the sample, or of yours. They split Z into M and F, and the intervals "
        "ignore how many fish were measured. Give Linf and M/K from a growth study, and compare "
        "with LBSPR. In Python: give linf and mk.",
        mk=mk or MK[0],
    )


def _linf_warnings(data: Compositions, table: pd.DataFrame, reach: Array) -> list[str]:
    """``reach`` is the centre of Linf's prior over the largest class, in each sample."""
    L, lc = data.midpoints, table["lc"].to_numpy() + data.width / 2
    caught = data.counts * (lc[:, None] <= L)
    top = [np.interp(0.99 * n.sum(), np.append(0, n.cumsum()), data.edges) for n in data.counts]
    with np.errstate(invalid="ignore"):
        mean = caught @ L / caught.sum(axis=1)
    # Beverton and Holt's Z/K, were the largest fish those that outgrow the mean Linf.
    zk = (np.divide(top, SPREAD) - mean) / (mean - lc)
    concerns: list[tuple[Array, str]] = [
        (
            (table["b_bmsy"].to_numpy() < 1) & (zk < MK[0] / 2),
            tr(
                "the stock may be far healthier than this interval allows. LBB puts Linf beyond "
                "the largest fish, and reads the spread of old fish around it as mortality; with a "
                "lower Linf these lengths need no fishing at all. Use LBSPR or the integrated "
                "model, which allow for that spread, with Linf and M/K from a growth study."
            ),
        )
    ]
    remedy = tr("Its prior stops at 20% above the largest class. Give Linf from a growth study.")
    held = common_warnings.at_bounds(reach, 0, REACH[1])
    concerns += [(held, text) for text in common_warnings.on_bounds(["linf"], remedy)]
    return common_warnings.by_sample(data, concerns)


def _fit(L: Array, counts: Array, settings: dict[str, Any], normals: Array) -> dict[str, float]:
    occupied = np.flatnonzero(counts)
    L, counts = (values[occupied[0] : occupied[-1] + 1] for values in (L, counts))
    assumed = priors(L, counts, settings["linf"], settings["mk"])
    # As in the original, each empty class costs one of the largest.
    y = counts[assumed["linf"][0] >= L]
    y = np.maximum(y, y[y > 0].min() / 100)[: np.count_nonzero(y)]
    mean, sd = np.transpose(list(assumed.values()))[..., None]
    draws: dict[str, Array] = {}

    def ln_weight(x: Array) -> Array:
        """Of standard normal draws of the five parameters and the pile-up, which it keeps."""
        *_, z_fk, z_pile = x[0]
        draws.update(zip(assumed, mean + sd * x[0, :-1], strict=True))
        # The data fix M/K + F/K, a ridge that is straight only if F/K is drawn on its own scale.
        (ln_fk, sd_fk), ratio = assumed["fk"], np.maximum(1 + z_fk, 1e-9)
        draws["fk"] = np.exp(ln_fk) * ratio
        prior = (z_fk**2 - (np.log(ratio) / sd_fk) ** 2) / 2 - np.log(ratio)
        pile = 0.01 * ndtr(z_pile) + 0.99 * settings["pile_up"]
        columns = {name: values[:, None] for name, values in (draws | {"pile": pile}).items()}
        return (prior + ln_likelihood(L[: len(y)], y, **columns))[None]

    with np.errstate(all="ignore"):
        weights = adapt(ln_weight, 1, [*[normals[:, :SCOUTS]] * ROUNDS, normals])[0]
    draws["fm"] = draws["fk"] / draws["mk"]

    def summarised(quantities: dict[str, Array]) -> dict[str, float]:
        return {
            name + end: float(weighted_quantile(values, weights, level))
            for name, values in quantities.items()
            for end, level in ENDS.items()
        }

    row = summarised(draws)
    status = {"b_b0": relative_biomass(L, **{name: row[name] for name in assumed})}
    status["b_bmsy"] = status["b_b0"] / biomass_at_msy(L, row["linf"], row["alpha"], row["mk"])
    for end, side in (("", 0), ("_lower", -1), ("_upper", 1)):
        errors = [row[name + end] / row[name] - 1 for name in ("fm", "mk", "fk", "linf")]
        row |= {n + end: v * max(0, 1 + side * np.hypot.reduce(errors)) for n, v in status.items()}
    width = LN_19 * draws["linf"] / draws["alpha"]
    row |= summarised({"sl50": draws["lc"], "sl95": draws["lc"] + width})
    return row | {"effective": 1 / (weights @ weights), "reach": assumed["linf"][0] / L[-1]}


def priors(L: Array, counts: Array, linf: float | None, mk: float | None) -> dict[str, Array]:
    """The mean and SD of Linf, Lc, α, M/K and ln F/K, from the very sample that is then fitted.

    Its first and last classes must hold fish.
    """
    f = counts / counts.max()
    low, high = int((f > 0.1).argmax()), int((f > 0.9).argmax())
    lc = (L[low] + L[high]) / 2
    if np.count_nonzero(f) < FEWEST_CLASSES or low == high or f[low] == 1:
        raise input_error(
            "LBB needs at least {least} occupied classes, and some of them on the way up to the "
            "commonest. Use narrower classes, or a larger sample.",
            least=FEWEST_CLASSES,
        )
    steep, largest = -np.log(f[low]) / (lc - L[low]), linf or L[-1]
    mean = np.average(L[lc <= L], weights=f[lc <= L])
    start = lc + np.log(19) / steep
    if (at := np.searchsorted(L, start)) <= f.argmax():
        start = L[min(f.argmax() + 1, len(L) - 1)]
    if len(L) - at - 1 < 4:
        start = L[min(at, len(L)) - 1]
    tail = (start <= L) & (largest > L)
    if tail.sum() < 3 or not f[tail].any():
        raise input_error("Too few classes lie beyond full selection for LBB to see mortality.")
    asymptote, error, zk = _tail(
        L[tail], f[tail], largest, (largest - mean) / (mean - lc), not linf
    )
    natural = MK if mk is None else (mk, MK[1] / 2)
    found = {
        "linf": (asymptote, np.fmin(error, asymptote / 100)),
        "lc": (1.02 * lc, 0.102 * lc),
        "alpha": (steep * asymptote, 0.025 * steep * asymptote),
        "mk": natural,
        "fk": (np.log(zk - natural[0] if zk > natural[0] else 0.3), 0.5),
    }
    return {name: np.array(prior) for name, prior in found.items()}


def _tail(L: Array, f: Array, largest: float, zk: float, free: bool) -> tuple[float, float, float]:
    """Linf, its standard error and Z/K, by least squares of (Linf − L)^(Z/K)."""

    def misfit(x: Array) -> Array:
        curve = (largest * x[:, :1] - L) ** x[:, 1:]
        return curve / curve.sum(axis=1, keepdims=True) - f / f.sum()

    def squares(x: Array, _rows: Array) -> tuple[Array, Array, Array]:
        error, J = misfit(x), jacobian(misfit, x, 1e-6)
        return 0.5 * np.vecdot(error, error), np.vecdot(J, error[:, None]), J @ J.mT

    lower, upper = np.transpose(
        [REACH, (0.5 * zk, 1.5 * zk)] if free else [(1, 1), (0.7 * zk, 1.3 * zk)]
    )
    best = minimise(squares, np.array([[1, zk]]), lower, upper, tolerance=1e-18, damping=1e-8)
    variance = 2 * best.value[0] / (len(L) - 2) * covariance(squares(best.x, best.x)[2])[0, 0, 0]
    return largest * best.x[0, 0], largest * np.sqrt(variance) if free else np.nan, best.x[0, 1]
