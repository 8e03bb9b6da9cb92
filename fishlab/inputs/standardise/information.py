"""The information matrix of a GLM of factors, solved without inverting all of it."""

import numpy as np
from scipy import linalg, sparse

from fishlab.numerics import Array


class Information:
    """A trip has one level of each factor, so a factor's own block is diagonal.

    That of the largest, whose columns are ``absorbed``, is eliminated first. The dense matrix that
    is left has only the other levels, so the time grows with the vessels and not with their cube.
    """

    def __init__(self, matrix: sparse.csr_array, absorbed: Array) -> None:
        self.absorbed, self.diagonal = absorbed, matrix.diagonal()[absorbed]
        across = matrix[absorbed][:, ~absorbed]
        self.shares = (sparse.diags_array(1 / self.diagonal) @ across).tocsr()
        self.rest = linalg.lu_factor(
            (matrix[~absorbed][:, ~absorbed] - across.T @ self.shares).toarray()
        )

    def solve(self, right: Array) -> Array:
        """For one right-hand side, or for one in each column."""
        own, found = right[self.absorbed], np.empty(right.shape)
        rest = linalg.lu_solve(self.rest, right[~self.absorbed] - self.shares.T @ own)
        found[~self.absorbed] = rest
        found[self.absorbed] = (own.T / self.diagonal).T - self.shares @ rest
        return found

    def inverse_diagonal(self) -> Array:
        inverse = linalg.lu_solve(self.rest, np.eye(self.shares.shape[1]))
        found = np.empty(len(self.absorbed))
        found[~self.absorbed] = np.diag(inverse)
        through = self.shares.multiply(self.shares @ inverse).sum(axis=1)
        found[self.absorbed] = 1 / self.diagonal + through
        return found
