"""The priors that LBB builds from the very sample that it then fits."""

import numpy as np

from fishlab.language import input_error
from fishlab.numerics import Array
from fishlab.numerics.optimise import covariance, jacobian, minimise

MK, FEWEST_CLASSES = (1.5, 0.15), 8


def priors(L: Array, counts: Array, linf: float | None, mk: float | None) -> dict[str, Array]:
    """The mean and SD of Linf, Lc, α, M/K and ln F/K, from classes without empty ends."""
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
        error, slopes = misfit(x), jacobian(misfit, x, 1e-6)
        return 0.5 * np.vecdot(error, error), np.vecdot(slopes, error[:, None]), slopes @ slopes.mT

    lower, upper = ([0.999, 0.5 * zk], [1.2, 1.5 * zk]) if free else ([1, 0.7 * zk], [1, 1.3 * zk])
    best = minimise(squares, np.array([[1, zk]]), lower, upper, tolerance=1e-18, damping=1e-8)
    variance = 2 * best.value[0] / (len(L) - 2) * covariance(squares(best.x, best.x)[2])[0, 0, 0]
    return largest * best.x[0, 0], largest * np.sqrt(variance) if free else np.nan, best.x[0, 1]
