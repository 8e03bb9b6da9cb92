"""Estimators: from the observations to a status and a reference level of fishing."""

from dataclasses import dataclass

import numpy as np

from fishlab import checks
from fishlab.mse.information import Data, Estimate
from fishlab.mse.noise import Noise


@dataclass(frozen=True)
class CpueEstimator:
    """Read status from the latest index alone: x = CPUE / ``cpue_msy``.

    Parameters
    ----------
    cpue_msy, effort_msy : float
        The catch rate and effort that the manager believes go with MSY.

    Examples
    --------
    >>> CpueEstimator(cpue_msy=20.1, effort_msy=1.1).cpue_msy
    20.1
    """

    cpue_msy: float
    effort_msy: float

    def __post_init__(self) -> None:
        checks.number("cpue_msy", self.cpue_msy, above=0)
        checks.number("effort_msy", self.effort_msy, above=0)

    def __call__(self, data: Data, noise: Noise) -> Estimate:
        return Estimate(data.index[..., -1] / self.cpue_msy, np.array(self.effort_msy), "effort")
