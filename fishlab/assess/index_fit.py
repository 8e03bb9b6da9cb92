"""What a result must offer to be tested against the indices that it fitted."""

from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from fishlab.assess.stock_fit import StockFit
from fishlab.language import input_error
from fishlab.numerics import Array


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class IndexFit(StockFit):
    """A stock fitted to indices by sampling its posterior.

    Attributes
    ----------
    by_index : dict of DataFrame
        For each fitted column, by year: ``observed``, ``predicted`` with ``lower`` and ``upper``,
        and the log ``residual``. ``fitted`` is the first of them.
    """

    by_index: dict[str, pd.DataFrame]

    @property
    def fitted(self) -> pd.DataFrame:
        return next(iter(self.by_index.values()))

    def expected(self, column: str) -> tuple[Array, Array]:
        """Draws (draw, year) of a fitted column without its error, and of that error's SD."""
        raise NotImplementedError

    def with_priors(self) -> dict[str, tuple[Array, float, float]]:
        """Draws of each logarithm that has a prior, with the prior's mean and SD."""
        raise NotImplementedError

    def prior_shares(self, quantity: str, edges: Array) -> Array:
        """The prior's share between edges of the logarithm; NaN where it is flat."""
        raise NotImplementedError

    def as_of(self, year: int) -> Self:
        """The assessment as it would have been made with the data up to that year."""
        raise NotImplementedError

    def with_indices(self, known: pd.DataFrame) -> Self:
        """The same catches and priors, with only these observations by year."""
        raise NotImplementedError


def check_index_fit(fit: Any) -> None:
    if not isinstance(fit, IndexFit):
        raise input_error("This needs the result of bsm, not {kind}.", kind=type(fit).__name__)
