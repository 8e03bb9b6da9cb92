"""The warnings of a BSM fit: where its priors set the answer, or fight the data."""

from itertools import combinations

import numpy as np

from fishlab import require
from fishlab.assess.surplus.bsm.posterior import Posterior
from fishlab.assess.surplus.bsm.priors import NO_STATE
from fishlab.assess.surplus.bsm.result import PRESSING, BSMFit, share_outside_end
from fishlab.assess.surplus.index_fit import moved_from_priors
from fishlab.assess.surplus.ranges import (
    assumed_resilience,
    closure_warning,
    default_end,
    ends_depleted,
    is_off,
    smoothed_catch,
)
from fishlab.errors import InputError
from fishlab.kernels.bsm import MAX_HARVEST
from fishlab.language import Code, joined, tr
from fishlab.language.headings import Heading

# The defaults decide if they move P(B < Bmsy) by this much, or by less to make it certain.
DECIDING, DECIDING_IF_CERTAIN = 0.25, 0.05


def prior_warnings(fit: BSMFit) -> list[str]:
    """Say where the answer comes from the assumptions, or fights them."""
    settings = fit.settings
    return [
        *assumed_resilience(settings["resilience"], settings["r"]),
        *closure_warning(fit.series, fit.ranges, settings["intermediate"], settings["end"]),
        *_against_the_index(fit),
        *_defaults_decide(fit),
        *_end_switches(fit),
        *_catch_penalty(fit),
        *moved_from_priors(fit),
        *_end_presses(fit),
    ]


def _against_the_index(fit: BSMFit) -> list[str]:
    """Two years' ranges limit the ratio of their indices, and so does B ≤ k in the best year."""
    ranges, years = fit.ranges, fit.series["year"]
    windows = {
        years.iloc[0]: ("start", ranges.start),
        ranges.intermediate_year: ("intermediate", ranges.intermediate),
        years.iloc[-1]: ("end", ranges.end),
    }
    for column, table in fit.by_index.items():
        logs = table["observed"].apply(np.log)
        around = logs.rolling(3, center=True, min_periods=1)
        level, count = around.mean().dropna(), around.count()
        # Second differences measure the noise without the trend.
        noise = np.sqrt((logs.dropna().diff().diff() ** 2).mean() / 6)
        known = dict(sorted(({level.idxmax(): ("", (1e-9, 1))} | windows).items()))
        for then, now in combinations([year for year in known if year in level], 2):
            (old, before), (new, after) = known[then], known[now]
            names = [name for name in (old, new) if name and not is_off(fit.settings[name])]
            ratio = np.exp(level[now] - level[then])
            least, most = after[0] / before[1], after[1] / before[0]
            margin = np.exp(2 * noise * np.sqrt(1 / count[then] + 1 / count[now]))
            if names and (ratio > most * margin or ratio < least / margin):
                return [
                    tr(
                        "The ranges of B/k contradict the index ({names}): {column} around {now} "
                        "is {ratio:.2g} times that around {then}, and they allow {limit}. Give "
                        "those ranges from what is known of the stock, or switch them off. In "
                        "Python: set them to 'off'.",
                        names=joined(map(Code, names)),
                        column=Heading(column),
                        now=now,
                        then=then,
                        ratio=ratio,
                        limit=tr("at most {limit:.2g}", limit=most)
                        if ratio > most
                        else tr("at least {limit:.2g}", limit=least),
                    )
                ]
    return []


def _defaults_decide(fit: BSMFit) -> list[str]:
    names = ("start", "intermediate", "end", "q")[: 3 + bool(fit.q_ranges)]
    defaults = [name for name in names if fit.settings[name] is None]
    if not defaults:
        return []
    try:
        free = Posterior(fit.series, fit.settings | {name: NO_STATE[name] for name in defaults})
    except InputError:
        # Ranges that were given are out of reach, which the other warnings report.
        return []
    chance = (fit.depletion[:, -1] < 0.5).mean()
    without = free.rough_chance_overfished(fit._like())
    if not abs(without - chance) > (DECIDING if 0.01 < chance < 0.99 else DECIDING_IF_CERTAIN):
        return []
    return [
        tr(
            "Default priors decide the status: the chance that B < Bmsy is {chance:.0%} with "
            "them, and may be very different without. They come from the catches alone. Give these "
            "from what is known of the stock, or switch them off and compare: {names}. In Python: "
            "set them to 'off'.",
            chance=chance,
            names=joined(map(Code, defaults)),
        )
    ]


def _end_switches(fit: BSMFit) -> list[str]:
    end, (low, high) = fit.settings["end"], fit.ranges.end
    names = [name for name in ("k", "q")[: 1 + bool(fit.q_ranges)] if fit.settings[name] is None]
    switched = ends_depleted(fit.ranges.end) != ends_depleted(default_end(fit.series))
    if end is None or is_off(end) or not names or not (switched or low < 0.3 < 0.7 < high):
        return []
    return [
        tr(
            "The middle of {end}, {middle:.3g}, also chose the default prior of {names}. Across "
            "0.5 that of k changes nearly threefold and that of q twofold. Give them yourself, or "
            "switch that range off if the final B/k is unknown. In Python: give end='off'.",
            end=Code("end"),
            middle=(low + high) / 2,
            names=", ".join(names),
        )
    ]


def _catch_penalty(fit: BSMFit) -> list[str]:
    harvest = smoothed_catch(fit.series) / (fit.depletion * fit.draws["k"].to_numpy()[:, None])
    pressing = (harvest > 0.97 * MAX_HARVEST).mean(axis=0) > 0.05
    if not pressing.any():
        return []
    return [
        tr(
            "The catch penalty binds in {years}: the data would allow the three-year mean catch "
            "to pass 90% of the stock, so the penalty helps to set r and k. Compare with the "
            "production model. In Python: refit with a catch_scale far above {scale:.3g} to see "
            "by how much.",
            years=require.listing(fit.series["year"][pressing]),
            scale=fit.settings["catch_scale"],
        )
    ]


def _end_presses(fit: BSMFit) -> list[str]:
    if not share_outside_end(fit) > PRESSING:
        return []
    return [
        tr(
            "The final B/k presses on its prior range, {low:g} to {high:g}, so that range helps "
            "to set the status. Give {end} from what is known of the stock.",
            end=Code("end=(low, high)"),
            low=fit.ranges.end[0],
            high=fit.ranges.end[1],
        )
    ]
