"""What is known of a stock from outside its series."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.results import Z95

NAMES = {"b_bmsy": tr("B/Bmsy"), "b_k": tr("B/k"), "f_fmsy": tr("F/Fmsy"), "f": tr("F")}
# A range that is centred above this is in another unit.
LARGEST = {"b_bmsy": 6, "b_k": 1.5, "f_fmsy": 20, "f": 1.5}
# The least ratio of a range's ends.
NARROWEST = 1.02


@dataclass(frozen=True)
class Known:
    """A fact from outside the series, for ``known`` in `production`.

    It counts as one observation. It must not come from the series that is being fitted.

    Parameters
    ----------
    quantity : {"b_bmsy", "b_k", "f_fmsy", "f"}
        B is the biomass at the start of the year, and F the year's catch over it.
    year : int or (first, last)
        For a span, the fact is about the mean of those years, and still counts once.
    range : (low, high)
        It holds 95%.
    source : str, optional
        Where it comes from. The result judges the facts of one source together.
    shared : float
        The share of its variance that it has in common with the other facts of its source, as the
        years of one old assessment do. That part does not average out.
    power : float
        Its error is normal in this power of the quantity. The default, 0, is lognormal: the best
        value is the geometric mean of the range. At 1 it is the middle.

    Examples
    --------
    >>> import fishlab as fl
    >>> fl.Known("b_k", (1990, 1994), (0.1, 0.4)).label()
    'B/k in 1990–1994'
    """

    quantity: str
    year: int | tuple[int, int]
    range: tuple[float, float]
    source: str = ""
    shared: float = 0.0
    power: float = 0.0

    def __post_init__(self) -> None:
        quantity = require.choice("quantity", self.quantity, NAMES)
        first, last = (require.whole("year", y) for y in _ends(require.plain(self.year)))
        require.whole("year[1]", last, at_least=first)
        checked = {
            "quantity": quantity,
            "year": first if first == last else (first, last),
            "range": _checked_range(quantity, self.range),
            "source": str(self.source or ""),
            "shared": require.number("shared", self.shared, at_least=0, at_most=0.99),
            "power": require.number("power", self.power, at_least=0, at_most=1),
        }
        if self.shared and not self.source:
            raise input_error("A shared error needs a source: name the one that the facts share.")
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def span(self) -> tuple[int, int]:
        """The first and the last year."""
        return self.year if isinstance(self.year, tuple) else (self.year, self.year)

    @property
    def of_fishing(self) -> bool:
        return self.quantity in ("f", "f_fmsy")

    def period(self) -> str:
        return "–".join(map(str, dict.fromkeys(self.span)))

    def label(self) -> str:
        return tr("{quantity} in {period}", quantity=NAMES[self.quantity], period=self.period())


def _ends(year: Any) -> tuple[Any, Any]:
    if not isinstance(year, tuple | list):
        return year, year
    # A range() or a column of years is a span too, if it skips none.
    if len(year) == 2 or (year and set(np.diff(require.numbers("year", year))) <= {1}):
        return year[0], year[-1]
    raise input_error("year is {value!r}; give one year, or a span as (first, last).", value=year)


def _checked_range(quantity: str, given: Any) -> tuple[float, float]:
    low, high = require.one_or_pair("range", require.plain(given), at_least=0)
    said = {"name": NAMES[quantity], "low": low, "high": high}
    if low == 0:
        raise input_error(
            "The range of {name} starts at 0, but it is read on a log scale. Start it at the "
            "least value that you find believable, such as a tenth of the highest.",
            name=said["name"],
        )
    if low <= high < NARROWEST * low:
        raise input_error(
            "{name} is given as {low:g} to {high:g}, but nothing is known so exactly. Give the "
            "range (low, high) of which you are 95% sure, such as half to twice your best value.",
            **said,
        )
    if low * high > LARGEST[quantity] ** 2:
        raise input_error(
            "{name} from {low:g} to {high:g} is too high to be true. If these are percentages, "
            "divide them by 100.",
            **said,
        )
    return require.interval("range", (low, high))


def powers(facts: Sequence[Known]) -> Array:
    """As a column. The logarithm is the limit at 0, and this close to it they agree."""
    return np.array([[max(fact.power, 1e-9)] for fact in facts])


def departure(ln_ratio: Array, power: Array) -> Array:
    """Of a value from a fact's centre, on its scale. Near the centre it is their ``ln_ratio``."""
    return np.expm1(power * ln_ratio) / power


def stated(facts: Sequence[Known]) -> tuple[Array, Array]:
    """The logarithms of the facts' centres, and the covariance of each `departure`."""
    (low, high), power = np.log([fact.range for fact in facts]).T, powers(facts)[:, 0]
    centre = low + np.log1p(power * departure(high - low, power) / 2) / power
    variance = (departure(high - centre, power) / Z95) ** 2
    common = variance * [fact.shared for fact in facts]
    sources = np.array([fact.source for fact in facts])
    # A source that puts the biomass too high puts F too low.
    sign = np.array([(-1) ** fact.of_fishing for fact in facts])
    # Two facts share the lesser error. With the product, a vague one would get a negative weight.
    covariance = np.minimum.outer(common, common) * np.outer(sign, sign)
    covariance *= sources[:, None] == sources
    np.fill_diagonal(covariance, variance)
    return centre, covariance


def check_against(fact: Known, series: pd.DataFrame) -> None:
    (first, last), years = fact.span, series["year"]
    if first < years.iloc[0] or last > years.iloc[-1]:
        raise input_error(
            "{fact} lies outside the series, which runs from {first} to {last}. Correct the year, "
            "or add the catches that reach it.",
            fact=fact.label(),
            first=years.iloc[0],
            last=years.iloc[-1],
        )
    if fact.of_fishing and not series["catch"][years.between(first, last)].any():
        raise input_error(
            "{fact} cannot be above zero, since the series has no catch then. Correct the year or "
            "the catch.",
            fact=fact.label(),
        )
