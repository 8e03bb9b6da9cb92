"""What managers conclude and decide: an estimate, a rule's advice, and the fishing that follows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, ClassVar, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from fishlab.language import tr
from fishlab.mse.loop.cautions import caution
from fishlab.numerics import Array

Kind = Literal["effort", "f", "catch"]
T = TypeVar("T", bound=type)


def _suspecting_commas(advice: T) -> T:
    """A decimal comma splits a number, and its decimals land in the place of ``min_size``."""
    plain = vars(advice)["__init__"]

    @wraps(plain)
    def checked(self: Any, *args: Any, **named: Any) -> None:
        plain(self, *args, **named)
        if len(args) < 3 or self.value is None or not np.any(self.min_size):
            return
        # 0,5*x leaves a whole value, and x*0,5 a whole size after a value that is not typed.
        computed = type(self.value) is not float or self.value == 0
        if type(self.value) is int or (type(self.min_size) is int and computed):
            caution(
                tr(
                    "Advice took its third argument as a minimum size. Is that a decimal comma? "
                    "Write 0.5, not 0,5. If you do mean a size, write min_size= before it."
                )
            )

    advice.__init__ = checked  # type: ignore[misc]
    return advice


@_suspecting_commas
@dataclass(frozen=True)
class Advice:
    """A rule's decision for each replicate: how much to fish, and what sizes and when.

    Parameters
    ----------
    kind : {"effort", "f", "catch"}
    value : float or array (replicate,), optional
        Without it, fishing stays at the level in force.
    min_size : float or array (replicate,)
        Shorter fish are released. It needs an `AgeModel` with lengths. A catch is then the landed
        one, and so are the lengths that are sampled.
    release_mortality : float or array (replicate,)
        The share of the released fish that die.
    closed : sequence of str or int, or array of bool (part,) or (replicate, part)
        The closed months, by name in English or Spanish: ["Jan", "Feb"]. Or the model's closed
        steps, from 1. Or True for each closed one of any number of equal parts of the year. A catch
        limit is taken in the open time; effort and F are lost, but for what `Implementation`
        displaces.

    Examples
    --------
    >>> from fishlab import mse
    >>> rules = {"effort": lambda data: Advice("effort", 20, closed=[True, False, False, False])}
    >>> mse.simulate(mse.BiomassModel(0.8, 100, 50, q=0.01), rules)["f"][0, 0, -1].round(6).item()
    0.15
    """

    kind: Kind = "effort"
    value: ArrayLike | None = None
    min_size: ArrayLike = 0.0
    release_mortality: ArrayLike = 0.0
    closed: ArrayLike = ()
    lowest: ClassVar[float] = 0.0


@dataclass(frozen=True)
class Estimate:
    """What an estimator concludes, for each replicate.

    Attributes
    ----------
    status : array
        The stock relative to its target, such as B/Bmsy or CPUE/CPUE_MSY.
    reference : array
        The effort, F or catch that the manager believes corresponds to the target F.
    kind : {"effort", "f", "catch"}
        Which of those ``reference`` is.
    details : dict
        Anything else that the simulation should record.

    A NaN status marks a failed assessment; that replicate's last advice then stands.

    Examples
    --------
    >>> Estimate(np.array(0.5), np.array(0.4), "f").advice(lambda status: status).value.item()
    0.2
    """

    status: Array
    reference: Array
    kind: Kind
    details: Mapping[str, Array] = field(default_factory=dict)

    def advice(self, multiplier: Callable[[Array], Array]) -> Advice:
        """The reference times a function of status."""
        value = self.reference * multiplier(self.status)
        return Advice(self.kind, value * np.where(np.isnan(self.status), np.nan, 1))

    def steps(self) -> dict[str, Any]:
        """Rows a and b of the arithmetic of a rule that uses it."""
        reference = {
            "catch": tr("The reference catch, by the estimator"),
            "effort": tr("The reference effort, by the estimator"),
            "f": tr("The reference F, by the estimator"),
        }[self.kind]
        return {tr("Estimated status, over its target"): self.status, reference: self.reference}

    def transformed(self, change: Callable[[Array], Array]) -> "Estimate":
        details = {name: change(values) for name, values in self.details.items()}
        return Estimate(change(self.status), change(self.reference), self.kind, details)


@dataclass(frozen=True)
class WatchedEstimate(Estimate):
    """An estimate that notes in ``reads`` whether a rule has used it, or some replicate of it."""

    reads: set[str] = field(default_factory=set, repr=False)

    def __getattribute__(self, name: str) -> Any:
        if name in ("status", "reference", "details"):
            self.reads.add(name)
        return super().__getattribute__(name)

    def transformed(self, change: Callable[[Array], Array]) -> Estimate:
        own = vars(self)
        plain = Estimate(own["status"], own["reference"], self.kind, own["details"])
        return WatchedEstimate(**vars(plain.transformed(change)), reads=self.reads)


@dataclass(frozen=True)
class Fishing:
    """Every rule's advice in one batch: ``value`` (rule, replicate) and ``kind`` (rule, 1).

    If any rule has them: ``min_size`` and ``release_mortality`` (rule, replicate), and the ``open``
    share of each step (rule, replicate, step).
    """

    value: Array
    kind: Array
    min_size: Array | None = None
    release_mortality: Array | None = None
    open: Array | None = None

    def is_catch(self) -> Array:
        return self.kind == "catch"

    def mortality(self, q: Array | float) -> Array:
        """F for the rules that set effort or F; the rows of catch rules are meaningless."""
        return self.value * np.where(self.kind == "effort", q, 1.0)
