"""Size limits and closed seasons: checking those that rules advise, and acting on closures."""

from collections.abc import Set
from dataclasses import replace
from math import lcm
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fishlab import require
from fishlab.kernels.harvest_rules import in_open_season
from fishlab.language import input_error, tr
from fishlab.mse.loop.advice import Advice, Fishing
from fishlab.mse.loop.cautions import caution
from fishlab.numerics import Array

MONTHS = (
    "january enero",
    "february febrero",
    "march marzo",
    "april abril",
    "may mayo",
    "june junio",
    "july julio",
    "august agosto",
    "september septiembre setiembre",
    "october octubre",
    "november noviembre",
    "december diciembre",
)


def regulations(advice: Advice, replicates: int, steps: int) -> Array | None:
    """For each replicate the minimum size, the release mortality and each step's open share."""
    if not (np.any(advice.min_size) or np.size(advice.closed)):
        return None
    size = require.numbers("min_size", advice.min_size, at_least=0)
    dying = require.numbers("release_mortality", advice.release_mortality, at_least=0, at_most=1)
    shut = closed_parts([advice.closed], steps)
    shut = shut.reshape(len(shut), steps, -1).mean(axis=-1)
    if not {size.shape, dying.shape, shut.shape[:-1]} <= {(), (1,), (replicates,)}:
        raise input_error("Give one size limit and closure, or one for each replicate.")
    if (shut == 1).all(axis=-1).any():
        caution(
            tr(
                "It closes the whole year. Numbers in closed count the model's steps, {steps} a "
                'year. To close months, name them: closed=["Jan", "Feb"].',
                steps=steps,
            )
        )
    found = np.empty((replicates, 2 + steps))
    found[:, 0], found[:, 1], found[:, 2:] = size, dying, 1 - shut
    return found


def check_size(min_size: ArrayLike, edges: Array | None) -> None:
    if edges is None:
        raise input_error("A minimum size needs an AgeModel that has edges and a length_key.")
    require.numbers("min_size", min_size, below=edges[-1])


def closed_parts(closures: list[ArrayLike], steps: int) -> Array:
    """Several closures as one array (closure, part) of bool."""
    parts = [np.atleast_2d(_parts(closed, steps)) for closed in closures]
    common = lcm(steps, *(own.shape[-1] for own in parts))
    return np.vstack([own.repeat(common // own.shape[-1], axis=-1) for own in parts])


def _parts(given: Any, steps: int) -> Array:
    closed = np.asarray(list(given) if isinstance(given, Set) else given)
    if closed.dtype == bool and closed.size:
        return closed
    if any(isinstance(name, str) for name in closed.flat):
        return np.isin(np.arange(12), [_month(str(name)) for name in closed.flat])
    for step in closed.flat:
        if require.whole("closed", step, at_least=1) > steps:
            raise input_error(
                "closed is {step:g}, but its numbers count the model's steps, {steps} a year. To "
                'close months, name them: closed=["Jan", "Feb"].',
                step=step,
                steps=steps,
            )
    return np.isin(np.arange(1, steps + 1), closed)


def _month(given: str) -> int:
    start = given.strip(" .").lower()
    for month, names in enumerate(MONTHS):
        if len(start) >= 3 and any(name.startswith(start) for name in names.split()):
            return month
    raise input_error(
        'closed has {given!r}, which is no month. Name each one: closed=["Jan", "Feb"].',
        given=given,
    )


def _unregulated(like: Array) -> Array:
    return np.ones_like(like) * (np.arange(like.shape[1]) > 1)


def standing(new: Array | None, old: Array | None, failed: Array) -> Array | None:
    """The ``new`` `regulations`, but the ``old`` where the assessment failed."""
    if (some := old if new is None else new) is None:
        return None
    new, old = (_unregulated(some) if own is None else own for own in (new, old))
    return np.where(failed[:, None], old, new)


def regulated(fishing: Fishing, by_rule: list[Array | None]) -> Fishing:
    """With each rule's `regulations`."""
    if (some := next((own for own in by_rule if own is not None), None)) is None:
        return fishing
    free = _unregulated(some)
    joint = np.array([free if own is None else own for own in by_rule])
    size = joint[..., 0] if joint[..., 0].any() else None
    return replace(fishing, min_size=size, release_mortality=joint[..., 1], open=joint[..., 2:])


def in_season(realised: Fishing, advice: Fishing, season: int, displaced: float) -> Fishing:
    """What the fleet does in this step, once the closed part of the year has moved or been lost."""
    if advice.open is None:
        return realised
    moving = np.where(advice.is_catch(), 1, displaced)
    return replace(advice, value=in_open_season(realised.value, advice.open, season, moving))
