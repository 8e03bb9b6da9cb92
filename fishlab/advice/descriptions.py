"""A procedure in words, with its levels in the user's units."""

from typing import Any

import numpy as np

from fishlab import mse
from fishlab.kernels.lbi import length_at_f_equal_m
from fishlab.language import joined, tr
from fishlab.mse.loop.recommendation import amount
from fishlab.quantities import Units


def described(procedure: mse.Procedure, units: Units, own: str | None = None) -> str:
    """``own`` describes a rule that is not one of a plan's usual candidates."""
    parts = [_rule(procedure.rule, units) or (tr("A rule of your own.") if own is None else own)]
    if procedure.max_change:
        down, up = procedure.schedule.max_change
        cap = tr(
            "At one decision it falls by at most {down:.0%}, or rises by {up:.0%}.",
            down=down,
            up=up,
        )
        parts.append(cap)
    if procedure.interval > 1:
        parts.append(tr("It is decided every {years} years.", years=procedure.interval))
    return joined(filter(None, parts), " ")


def _rule(rule: Any, units: Units) -> str:
    match rule:
        case mse.ConstantRule(0):
            return tr("Nothing is caught.")
        case mse.ConstantRule(value, kind):
            return tr("The advice is {level} in every year.", level=amount(value, kind, units))
        case mse.HarvestRateRule(multiplier, float(rate), float() | int() as trigger, kind):
            level = multiplier * rate * (trigger if kind == "catch" else 1)
            said = {"level": amount(level, kind, units), "trigger": amount(trigger, "index", units)}
            if kind == "effort":
                return tr(
                    "The effort is {level} while the index is at least {trigger}, and is cut in "
                    "proportion below that.",
                    **said,
                )
            return tr(
                "The catch is {level} when the index is {trigger}. Above that it rises in "
                "proportion to the index, and below it falls faster: half the index gives a "
                "quarter of the catch.",
                **said,
            )
        case mse.IndexRatioRule(multiplier, 1, recent, earlier):
            return tr(
                "The advice in force is multiplied by {multiplier:g}, and by the mean index of the "
                "last {recent} years over that of the {earlier} before.",
                multiplier=multiplier,
                recent=recent,
                earlier=earlier,
            )
        case mse.MeanLengthRule(linf, mk, multiplier, 1, float(lc)):
            steady = length_at_f_equal_m(np.array(lc), linf, mk) / multiplier
            return tr(
                "The advice in force is multiplied by the mean length of the fish from {lc} up, "
                "over {steady}.",
                lc=amount(lc, "length", units),
                steady=amount(float(steady), "length", units),
            )
        case mse.Regulated(mse.ConstantRule(1, "effort"), size, dying):
            return tr(
                "Effort stays as it is, and fish under {size} are released. {dying:.0%} of them "
                "are taken to die.",
                size=amount(size, "length", units),
                dying=dying,
            )
        case mse.ControlRule(target, trigger, limit, 1, True):
            return tr(
                "A model is updated with each year's data. Fishing is {target:g} times the level "
                "that it finds would give MSY. It is cut below {trigger}, and stops at {limit:g} "
                "of Bmsy.",
                target=target,
                trigger=tr("Bmsy") if trigger == 1 else tr("{share:g} times Bmsy", share=trigger),
                limit=limit,
            )
    return ""
