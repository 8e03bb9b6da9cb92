"""What differs between fishlab's integrated model, MESTOCK and LIME."""

from dataclasses import dataclass
from typing import Literal

View = tuple[str, float | None]
"""A gear, and the share of the step that passes before it looks; or None, for the catch."""

CATCH: View = ("fleet", None)


@dataclass(frozen=True)
class Conventions:
    """The defaults are fishlab's.

    Attributes
    ----------
    within_age : bool
        The gear may take the longer fish of an age first, and fish grow between spawning and being
        caught. Otherwise the caught fish of an age are like the rest.
    all_lengths : bool
        Classes are added up to 1.3·Linf, and the end ones are open. Otherwise each age's key is
        scaled to the classes given.
    past_cohorts : bool
        Each cohort that is alive in the first year has its own deviation. Otherwise the first
        deviation scales them all.
    centred : bool
        The deviations sum to zero. Otherwise the curve gives mean recruitment, not the median.
    walk : {"log", "plain", ""}
        The scale on which F follows a random walk.
    floor : float
        Added to each predicted share, so that a stray fish cannot decide the fit.
    lime_stock : bool
        F and recruits come once a year, B0 has no plus group, the starting plus group takes the
        Z of the age before, and weight is that of the mean length.
    """

    selectivity: Literal["logistic", "domed"] = "logistic"
    deviations: Literal["laplace", "penalised"] = "laplace"
    likelihood: Literal["dirichlet", "multinomial"] = "dirichlet"
    lengths: View = CATCH
    index: View = ("fleet", 0.5)
    within_age: bool = True
    all_lengths: bool = True
    past_cohorts: bool = True
    centred: bool = False
    walk: Literal["log", "plain", ""] = "log"
    floor: float = 1e-7
    lime_stock: bool = False


NAMED = {
    "fishlab": Conventions(),
    "mestock": Conventions(
        selectivity="domed",
        deviations="penalised",
        likelihood="multinomial",
        within_age=False,
        all_lengths=False,
        past_cohorts=False,
        centred=True,
        walk="",
        floor=1e-10,
    ),
    "lime": Conventions(
        lengths=("fleet", 0.0),
        index=("all", 0.0),
        within_age=False,
        past_cohorts=False,
        walk="plain",
        floor=1e-300,
        lime_stock=True,
    ),
}
