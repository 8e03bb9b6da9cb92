"""Each quantity's name, unit, help and good direction, for summaries, charts, apps and reports.

A code means different things in different families of methods, so each family has its part of the
table: `SURPLUS`, `LENGTHS`, `AGE_STRUCTURED`, `SEASON`, `INPUTS` and `SIMULATION`. `COMMON` holds
the codes that mean one thing everywhere. A method with quantities of its own adds them on its card.

Examples
--------
>>> SURPLUS["k"].label({"biomass": "t"}), SEASON["k"].label(), INPUTS["k"].label()
('Carrying capacity, k (t)', 'Catchability k', 'K (per year)')
>>> label("catch", {"catch": "t"}), label("price", {"price": "USD"}), simulated("f").better
('Catch (t)', 'price (USD)', 'low')
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from fishlab import require
from fishlab.language import again, tr

Better = Literal["high", "low"]
Units = Mapping[str, str] | None

WITH_UNITS = (
    "catch",
    "biomass",
    "cpue",
    "index",
    "effort",
    "length",
    "mean_length",
    "weight",
    "advice",
)


def with_unit(label: str, quantity: str, units: Units) -> str:
    """The label, and in brackets the unit that ``units`` gives for ``quantity``."""
    if units and not any(key == quantity or str(key).startswith(WITH_UNITS) for key in units):
        require.choice("units", next(iter(units)), WITH_UNITS)
    return f"{label} ({units[quantity]})" if units and quantity in units else label


@dataclass(frozen=True)
class Quantity:
    """One row of the table.

    Attributes
    ----------
    name : str
        It includes any unit that never changes.
    help : str
        What it means, in plain words.
    unit : str
        The entry of the user's ``units`` in which it is measured, such as "catch" or "length".
    better : {"high", "low"} or None
    """

    name: str
    help: str = ""
    unit: str = ""
    better: Better | None = None

    def label(self, units: Units = None) -> str:
        """Its name in the current language, with its unit if that is known."""
        return with_unit(again(self.name), self.unit, units if self.unit else None)


class _CatchOverIndex(Quantity):
    def label(self, units: Units = None) -> str:
        known = {"catch": tr("Catch"), "cpue": tr("Index"), **(units or {})}
        return f"{again(self.name)} ({known['catch']} ÷ {known['cpue']})"


def _by(author: str, basis: str) -> Quantity:
    return Quantity(tr("{author} ({basis})", author=author, basis=basis))


_LEFT = tr("The share of the unfished stock that is left.")
_WEIGHT = tr("The weight of the stock in the last year.")
_ERROR = tr("How far the observations stray from the stock: 0.1 is about 10%.")
_SHAPE = tr("It sets the share of k at which the stock yields most.")
_HALF_KEPT = tr("The length at which the gear keeps half of the fish.")
_SHARPNESS = tr("How sharply the gear separates small fish from large.")
_YOUNGEST = tr("The mean length of the youngest fish in the model.")
_SPREAD = tr("How much fish of one age differ in length.")
_DOME = tr("How far from its best length the gear still catches well.")
_SMALL_FISH = tr(
    "The small fish of the catch against the length at maturity. Above 1, most can spawn first."
)

# The estimators of natural mortality.
ESTIMATORS = {
    "then_longevity": _by("Then", tr("longevity")),
    "hamel_cope": _by("Hamel–Cope", tr("longevity")),
    "hoenig": _by("Hoenig", tr("longevity")),
    "hoenig_fish": _by("Hoenig", tr("longevity, fish")),
    "alverson_carney": _by("Alverson–Carney", tr("longevity")),
    "then_growth": _by("Then", tr("growth")),
    "jensen": _by("Jensen", tr("growth")),
    "pauly": _by("Pauly", tr("growth")),
    "pauly_weight": _by("Pauly", tr("weight")),
    "rikhter_efanov": _by("Rikhter–Efanov", tr("maturity")),
    "roff": _by("Roff", tr("maturity")),
    "gunderson_dygert": _by("Gunderson–Dygert", tr("gonads")),
    "lorenzen": _by("Lorenzen", tr("weight")),
    "gislason": _by("Gislason", tr("length")),
}
COMMON = ESTIMATORS | {
    "b_bmsy": Quantity(
        tr("B/Bmsy"),
        tr("The stock's size over the size that yields most. Below 1 it is overfished."),
        better="high",
    ),
    "f_fmsy": Quantity(
        tr("F/Fmsy"),
        tr("Fishing pressure over the pressure that yields most. Above 1 is overfishing."),
        better="low",
    ),
    "msy": Quantity(
        tr("MSY"),
        tr("Maximum sustainable yield: the largest catch that can be taken year after year."),
        "catch",
    ),
    "bmsy": Quantity(tr("Bmsy"), tr("The size at which the stock yields most."), "biomass"),
    "fmsy": Quantity(tr("Fmsy"), tr("The rate of fishing that yields most in the long run.")),
    "emsy": _CatchOverIndex(
        tr("Effort at MSY"), tr("The effort that yields most in the long run.")
    ),
    "cpue_msy": Quantity(
        tr("CPUE at MSY"), tr("The catch rate of a stock at the size that yields most."), "cpue"
    ),
    "tau": Quantity(
        tr("Process error"),
        tr("How much nature's good and bad years move the stock: 0.1 is about 10%."),
    ),
    "sigma": Quantity(tr("Observation error"), _ERROR),
    "b_relative": Quantity(
        tr("Biomass / that of the reference year"),
        tr("Below 1, there is less now than in the year compared."),
    ),
    "surplus": Quantity(
        tr("Yearly surplus"),
        tr("What the stock adds in a year, and so could be caught without shrinking it."),
        "catch",
    ),
    "latent": Quantity(
        tr("Surplus plus catch"),
        tr("The surplus with the catch added to it. It is not a sustainable catch."),
        "catch",
    ),
    "recruits": Quantity(tr("Recruits"), better="high"),
    "recruitment_sd": Quantity(
        tr("SD of recruitment"), tr("How much recruitment varies between years.")
    ),
    "first_length": Quantity(tr("Length of the first age"), _YOUNGEST, "length"),
    "t_anchor": Quantity(tr("Start of a cohort (share of the year)")),
}
# Surplus production models, with or without an index.
SURPLUS = COMMON | {
    "r": Quantity(tr("Growth rate, r"), tr("How fast the stock grows when it is small.")),
    "k": Quantity(tr("Carrying capacity, k"), tr("The stock's size without fishing."), "biomass"),
    "p": Quantity(tr("Shape p"), _SHAPE),
    "shape": Quantity(tr("Shape (1 is Fox, 2 Schaefer)"), _SHAPE),
    "q": Quantity(tr("Catchability, q"), tr("The factor that turns biomass into the index.")),
    "hyperstability": Quantity(
        tr("Hyperstability"), tr("Below 1, the index falls more slowly than the stock.")
    ),
    "creep": Quantity(tr("Effort creep"), tr("The yearly growth of catchability: 0.02 is 2%.")),
    "sigma_biomass": Quantity(tr("Observation error of the biomass"), _ERROR),
    "b": Quantity(tr("Biomass"), _WEIGHT, "biomass", "high"),
    "f": Quantity(
        tr("F"), tr("Fishing mortality: the rate at which fishing removes the stock."), better="low"
    ),
    "depletion": Quantity("B/k", _LEFT, better="high"),
    "trend": Quantity(
        tr("Yearly change, last five years"),
        tr("The share by which the stock grew each year. Below 0 it shrank."),
    ),
}
# Methods that read lengths as those of a steady stock.
LENGTHS = COMMON | {
    "spr": Quantity(
        tr("SPR"),
        tr(
            "The eggs that a fish lays in its life, as a share of those without fishing. A "
            "usual target is 0.4; below 0.2 is dangerous."
        ),
        better="high",
    ),
    **dict.fromkeys(("depletion", "b_b0"), Quantity("B/B0", _LEFT, better="high")),
    "f": SURPLUS["f"],
    "fm": Quantity(
        "F/M", tr("Deaths by fishing over natural deaths. Above 1, fishing is heavy."), better="low"
    ),
    "fk": Quantity("F/K", tr("Fishing mortality over the growth rate."), better="low"),
    "mk": Quantity("M/K", tr("Natural mortality over the growth rate.")),
    "f_target": Quantity(
        tr("Target F"), tr("The fishing mortality that would keep the stock at its target.")
    ),
    "f_ratio": Quantity(
        tr("F / target F"), tr("Above 1, fishing is heavier than the target allows."), better="low"
    ),
    "linf": Quantity("Linf", tr("The mean length of very old fish."), "length"),
    **dict.fromkeys(("sl50", "l50"), Quantity("SL50", _HALF_KEPT, "length")),
    "sl95": Quantity("SL95", tr("The length at which the gear keeps 95 in 100 fish."), "length"),
    "lc": Quantity("Lc", _HALF_KEPT, "length"),
    "slope": Quantity("SL95 − SL50", _SHARPNESS, "length"),
    "alpha": Quantity(tr("Slope of selectivity"), _SHARPNESS),
    "lr": Quantity(tr("Length of recruits"), _YOUNGEST, "length"),
    "cv": Quantity(tr("CV of length"), _SPREAD),
    "a0": Quantity(tr("SD of length, constant part"), _SPREAD, "length"),
    "n": Quantity(tr("Fish"), tr("How many fish were measured.")),
}
# The length-based indicators of ICES (2015).
INDICATORS = {
    "lc_lmat": Quantity("Lc/Lmat", _SMALL_FISH, better="high"),
    "l25_lmat": Quantity("L25/Lmat", _SMALL_FISH, better="high"),
    "lmax5_linf": Quantity(
        "Lmax5/Linf",
        tr("The largest 5% of the catch against Linf. Above 0.8, large fish remain."),
        better="high",
    ),
    "pmega": Quantity(
        "Pmega",
        tr("The share of very large spawners in the catch. Above 0.3 is good."),
        better="high",
    ),
    "lmean_lopt": Quantity(
        "Lmean/Lopt", tr("The mean length against the one that yields most. Near 1 is best.")
    ),
    "lmean_lfem": Quantity(
        "Lmean/L(F=M)",
        tr(
            "The mean length against the one expected if fishing killed as many as nature. "
            "Below 1 suggests overfishing."
        ),
        better="high",
    ),
}
# Models that follow a stock by age through the years.
AGE_STRUCTURED = LENGTHS | {
    "b": Quantity(tr("Spawning biomass"), _WEIGHT, "biomass", "high"),
    "b0": Quantity(
        tr("Unfished spawning biomass"),
        tr("The weight of the spawners without fishing."),
        "biomass",
    ),
    "r0": Quantity(
        tr("Unfished recruitment"), tr("The young fish that would enter each year without fishing.")
    ),
    "f": replace(SURPLUS["f"], name=tr("F (per year)")),
    "catch": Quantity(tr("Catch"), unit="catch"),
    "q": SURPLUS["q"],
    "survey_q": Quantity(
        tr("Catchability of the survey"), tr("The share of the stock that the survey sees.")
    ),
    "peak": Quantity(
        tr("Length best selected"), tr("The length that the gear catches best."), "length"
    ),
    "left": Quantity(tr("Width of the dome below it"), _DOME, "length"),
    "right": Quantity(tr("Width of the dome above it"), _DOME, "length"),
    "sorting": Quantity(
        tr("Selection by length within an age"),
        tr("How far the gear takes the larger fish of each age."),
    ),
    "smear": Quantity(
        tr("Growth while being fished"),
        tr("How far growth within a step spreads the lengths caught."),
    ),
    "theta": Quantity(
        tr("Weight of the samples, θ"),
        tr("The larger it is, the more the model trusts each sample."),
    ),
}
# Depletion within one season.
SEASON = {
    "m": Quantity(tr("M per step"), tr("The rate of natural death in one step.")),
    "n0": Quantity(tr("N0 (thousands)"), tr("The animals present when the season began.")),
    "p": Quantity(tr("Entry (thousands)"), tr("The animals that entered during the season.")),
    "n_total": Quantity(
        tr("N0 and entries (thousands)"), tr("All the animals that the fleet could fish.")
    ),
    "k": Quantity(tr("Catchability k"), tr("How much of the stock one unit of effort takes.")),
    "alpha": Quantity(
        tr("Effort response α"),
        tr("At 1, twice the effort catches twice as much; below 1, less than that."),
    ),
    "beta": Quantity(
        tr("Stock response β"), tr("Below 1, catch rates stay high while the stock falls.")
    ),
    "escapement": Quantity(
        tr("Escapement (t)"), tr("The weight left when the season ended."), better="high"
    ),
    "biomass": Quantity(tr("Initial biomass (t)"), tr("The weight present when the season began.")),
    "exploitation": Quantity(
        tr("Exploitation rate"),
        tr("F/(F + M), the share of all deaths that fishing caused. Above 0.4 is overfishing."),
        better="low",
    ),
}
# A life history from samples, and an index from trips.
INPUTS = ESTIMATORS | {
    "linf": LENGTHS["linf"],
    "k": Quantity(tr("K (per year)")),
    "t0": Quantity(tr("t0 (years)")),
    "phi_prime": Quantity("φ′"),
    "cv": LENGTHS["cv"],
    "t_anchor": COMMON["t_anchor"],
    "c": Quantity(tr("Strength of the season, C")),
    "ts": Quantity(tr("Fastest growth (share of the year)")),
    "rn": Quantity("Rn"),
    "l50": Quantity("L50", unit="length"),
    "l95": Quantity("L95", unit="length"),
    "m": Quantity(tr("M, their median")),
    "mk": LENGTHS["mk"],
    "trips": Quantity(tr("Trips")),
    "catch": AGE_STRUCTURED["catch"],
    "effort": Quantity(tr("Effort")),
    "nominal": Quantity(tr("Nominal")),
    "index": Quantity(tr("Standardised")),
    "index_se": Quantity(tr("Its log error")),
}
# The series of a simulation. `simulated` gives each its unit.
SIMULATION = {
    "b_bmsy": replace(
        COMMON["b_bmsy"],
        help=tr(
            "The stock's size, against the size that yields most in the long run (Bmsy). The aim "
            "is 1 or more; below 0.5 the stock is in danger."
        ),
    ),
    "f_fmsy": replace(
        COMMON["f_fmsy"],
        help=tr(
            "Fishing pressure, against the pressure that yields most in the long run (Fmsy). "
            "Above 1 is overfishing."
        ),
    ),
    "biomass": Quantity(tr("Biomass"), tr("The weight of the stock in the sea."), better="high"),
    "catch": Quantity(
        tr("Catch"),
        tr("What the fleet takes. A table gives the mean over all futures."),
        better="high",
    ),
    "effort": Quantity(
        tr("Effort"), tr("How much the fleet fishes, such as its hours or days at sea.")
    ),
    "cpue": Quantity(
        tr("CPUE"),
        tr(
            "Catch per unit of effort: what an hour or a day of fishing yields. It falls when the "
            "stock does."
        ),
        better="high",
    ),
    "f": SURPLUS["f"],
    "advice": Quantity(tr("Advice"), tr("The catch limit that the rule sets."), better="high"),
    "estimated_status": Quantity(
        tr("Estimated status"),
        tr("The B/Bmsy that the manager believes. The rule acts on this, not on the truth."),
        better="high",
    ),
    "mean_length": Quantity(tr("Mean length"), better="high"),
    "spr": LENGTHS["spr"],
    "recruits": COMMON["recruits"],
    # These are shown by their codes.
    **{
        code: Quantity(code, better="high")
        for code in (
            "estimated_biomass",
            "estimated_b_bmsy",
            "estimated_spr",
            "estimated_depletion",
        )
    },
    **{
        code: Quantity(code, better="low")
        for code in ("released", "exhausted", "estimated_f", "estimated_fm")
    },
}
# The performance measures that several apps show. Their captions follow from their thresholds.
MEASURE_HELP = {
    "collapse": tr(
        "The chance that the stock is below half of Bmsy: 0.20 is 20 futures in 100. Lower is "
        "better."
    ),
    "green": tr(
        "The chance that all is well: the stock is above Bmsy, and there is no overfishing."
    ),
    "status": SIMULATION["b_bmsy"].help,
    "catch": SIMULATION["catch"].help,
    "aav": tr(
        "How much the catch or its limit changes from one year to the next, on average. Lower is "
        "steadier."
    ),
}


def simulated(code: str) -> Quantity:
    """Any series of a simulation, a user's own included. Its unit goes by its code."""
    return replace(SIMULATION.get(code, Quantity(code)), unit=code)


def label(code: str, units: Units = None) -> str:
    """The label of a series of a simulation."""
    return simulated(code).label(units)


def labels(family: Mapping[str, Quantity], units: Units = None) -> dict[str, str]:
    """The label of each quantity of a family, by its code."""
    return {code: quantity.label(units) for code, quantity in family.items()}
