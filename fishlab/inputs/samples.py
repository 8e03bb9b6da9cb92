"""What the fits to single fish share: their rows, their intervals, and the split by sex."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, stdtrit

from fishlab import require
from fishlab.errors import InputError, attempt
from fishlab.language import input_error, joined, tr
from fishlab.language.headings import Heading
from fishlab.numerics import Array
from fishlab.numerics.optimise import delta_method
from fishlab.require import listing
from fishlab.results import Comparison, Keyed, estimates_table
from fishlab.tables.life import LifeFit, normals
from fishlab.tables.series import numeric_columns

FEWEST_FISH, FEW_FISH, FAR_OUT = 6, 50, 5
# A value within this share of the curve is no typing mistake, however exact the others are.
ROUNDING = 0.2


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CurveFit(LifeFit):
    """A curve fitted to the rows of ``fish``. ``point`` and ``covariance`` are on its own scale."""

    fish: pd.DataFrame
    point: Array
    covariance: Array

    def curve(self, x: Any, traits: Any) -> Array:
        raise NotImplementedError

    def predict(self, x: Any) -> pd.DataFrame:
        """The curve at these ages or lengths, with its 95% interval."""
        at = require.numbers("x", x).ravel()
        curves = self.curve(at[:, None], {name: v.to_numpy() for name, v in self.draws.items()})
        lower, upper = np.quantile(curves[:, 1:], [0.025, 0.975], axis=1)
        return pd.DataFrame({"estimate": curves[:, 0], "lower": lower, "upper": upper}, at)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BySex(Comparison, Keyed):
    """One fit for each sex: ``result["F"]``. ``p_same`` is Wald's test of the two commonest."""

    p_same: float

    def keys(self) -> list[str]:
        return list(self.fits)

    def __getitem__(self, sex: Any) -> Any:
        return self.fits[require.choice("sex", str(sex), self.fits)]

    def title(self) -> str:
        return next(iter(self.fits.values())).title()

    def notes(self) -> list[str]:
        if np.isnan(self.p_same):
            return []
        first, second = list(self.fits)[:2]
        test = tr(
            "If {first} and {second} shared one curve, so large a difference would have a chance "
            "of {p:.2g}.",
            first=first,
            second=second,
            p=self.p_same,
        )
        return [test]


def rows_named(table: pd.DataFrame, where: Any) -> str:
    """By the line of the file if a reader gave the table, and otherwise by the table's labels."""
    return listing(table.index[np.asarray(where)])


def numeric(table: Any, columns: Sequence[str], name: str) -> pd.DataFrame:
    """As `numeric_columns`, but the rows keep their labels."""
    return numeric_columns(table, tuple(columns), name).set_axis(table.index)


def refuse_rows(table: pd.DataFrame, column: str, wrong: Any, demand: str) -> None:
    if np.any(wrong):
        raise input_error(
            "{column} must be {demand}, but is {value:g} in these rows: {rows}. Correct them, or "
            "empty the cell if it was not recorded.",
            column=Heading(column),
            demand=demand,
            value=table[column][np.asarray(wrong)].iloc[0],
            rows=rows_named(table, wrong),
        )


def measured(fish: Any, columns: Sequence[str]) -> tuple[pd.DataFrame, list[str]]:
    """The fish that have all these columns, and warnings that account for the others."""
    table = numeric(fish, columns, "fish")[list(columns)]
    for name in table.filter(["length", "weight"]):
        refuse_rows(table, name, table[name] <= 0, tr("above {limit:,.10g}", limit=0))
    lacking, warnings = table.isna().any(axis=1), list(fish.attrs.get("doubts", ()))
    if (count := int((~lacking).sum())) < FEWEST_FISH:
        raise input_error(
            "Only {count} fish have {columns}; at least {least} are needed.",
            count=count,
            columns=joined(map(Heading, columns), " + "),
            least=FEWEST_FISH,
        )
    warnings += _left_out(table, lacking, table.columns[table.isna().any()])
    if count < FEW_FISH:
        warnings.append(tr("With {count} fish, the intervals are only a guide.", count=count))
    return table[~lacking.to_numpy()], warnings


def _left_out(fish: pd.DataFrame, lacking: pd.Series, columns: Iterable[str]) -> list[str]:
    warning = tr(
        "{count} of {total} fish lack {columns}, and were left out: rows {rows}.",
        count=int(lacking.sum()),
        total=len(fish),
        columns=joined(map(Heading, columns), " / "),
        rows=rows_named(fish, lacking),
    )
    return [warning] * bool(lacking.any())


def outliers(fish: pd.DataFrame, residuals: Array) -> list[str]:
    """From relative residuals. Their spread is the median one, so outliers cannot hide themselves.

    Where most rows lie on the curve, as whole counts can, the median says nothing of the rest.
    """
    size = np.abs(residuals)
    reach = FAR_OUT * 1.48 * np.median(size)
    if reach < ROUNDING:
        reach = max(ROUNDING, FAR_OUT * np.quantile(size, 0.9, method="lower") / 1.645)
    return far_rows(fish, size > reach)


def far_rows(fish: pd.DataFrame, far: Array) -> list[str]:
    warning = tr(
        "These rows lie far from the curve, and were kept: {rows}. Look for a typing mistake.",
        rows=rows_named(fish, far),
    )
    return [warning] * bool(far.any())


def described(
    quantities: Callable[[Array], dict[str, Array]],
    point: Array,
    covariance: Array,
    fish: int,
    positive: Sequence[str],
) -> dict[str, Any]:
    """The fields of a `CurveFit`, from its quantities as a function of (draw, parameter).

    Intervals are by the delta method and Student's t, on the log scale for the ``positive``.
    """
    names = list(quantities(point[None]))

    def scaled(x: Array) -> Array:
        return np.transpose([np.log(v) if n in positive else v for n, v in quantities(x).items()])

    reach = stdtrit(fish - len(point), 0.975) * delta_method(scaled, point[None], covariance[None])
    ends = scaled(point[None]).T + reach.T * [0, -1, 1]
    rows = {
        n: np.exp(v.clip(max=700)) if n in positive else v for n, v in zip(names, ends, strict=True)
    }
    values, vectors = np.linalg.eigh(covariance)
    errors = normals(" ".join(names), len(point)) @ (vectors * np.sqrt(values.clip(0))).T
    draws = pd.DataFrame(quantities(point + errors))
    return {
        "estimates": estimates_table(rows),
        "draws": draws,
        "point": point,
        "covariance": covariance,
    }


def split(fit: Callable[[pd.DataFrame], CurveFit], fish: Any, by_sex: bool) -> Any:
    """One fit, or one for each value of the column ``sex``."""
    if not require.flag("by_sex", by_sex):
        return fit(fish)
    if "sex" not in numeric(fish, ["length"], "fish"):
        raise input_error("To split by sex, the table needs a column named sex.")
    sexes, fits = sex_labels(fish), dict[str, CurveFit]()
    warnings = _left_out(fish, sexes.isna(), ["sex"])
    for sex in sexes.value_counts().index:
        own = attempt(fit, fish[sexes.isin([sex]).to_numpy()])
        problems = own.args if isinstance(own, InputError) else own.warnings
        warnings += [tr("{file}: {problem}", file=sex, problem=problem) for problem in problems]
        fits |= {} if isinstance(own, InputError) else {sex: own}
    if not fits:
        raise InputError(warnings[-1])
    return BySex(
        fits=fits,
        table=pd.concat({sex: own.summary() for sex, own in fits.items()}, names=["sex"]),
        p_same=_wald(*list(fits.values())[:2]) if len(fits) > 1 else np.nan,
        settings=next(iter(fits.values())).settings,
        warnings=tuple(warnings),
    )


def sex_labels(fish: pd.DataFrame) -> pd.Series:
    """Labels that differ in case or spacing are one, and 1.0 is 1."""
    labels = fish["sex"].astype("string").str.strip().str.removesuffix(".0").replace("", None)
    usual = {label.casefold(): label for label in labels.value_counts().index[::-1]}
    return labels.str.casefold().map(usual)


def _wald(first: CurveFit, second: CurveFit) -> float:
    difference, variance = first.point - second.point, first.covariance + second.covariance
    return float(chdtrc(len(difference), difference @ np.linalg.pinv(variance, 1e-12) @ difference))
