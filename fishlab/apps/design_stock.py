"""The stock of the design app: sole, or a life history that is typed or read from a workbook."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from typing import Any

import ipywidgets as widgets
import numpy as np

from fishlab import mse, require
from fishlab.analysis.saved import read_saved
from fishlab.apps.controls import Controls
from fishlab.apps.my_stock.form import LARGEST, as_typed, typed
from fishlab.errors import InputError, attempt
from fishlab.io.parsing.grid import file_too_large
from fishlab.kernels.curves import age_at_length, double_normal
from fishlab.language import Code, input_error, joined, tr
from fishlab.mse.models.life_history import SPREAD, USUAL_DEPLETION, life_history_model, usual_steps
from fishlab.studies import sole
from fishlab.studies.sole.management import LAST_YEAR
from fishlab.tables.lengths import check_maturity

# By the steps in a year: the years of history and of management. Short lives need fewer.
SPANS = {1: (15, 30), 4: (7, 15), 12: (7, 9)}
DEFAULTS = {"depletion": USUAL_DEPLETION, "steepness": 0.75}
LONGEST_TEXTS = {"species": 80, "unit": 16}
SOLE_SIZES = 40
LABELS = {
    "species": tr("Stock's name"),
    "unit": tr("Unit of length"),
    "linf": "Linf",
    "k": tr("K, per year"),
    "m": tr("M, per year"),
    "mk": "M/K",
    "l50": tr("Maturity, L50"),
    "l95": tr("Maturity, L95"),
    "sl50": tr("Gear, SL50"),
    "depletion": tr("Today's B/B0"),
    "steepness": tr("Steepness"),
}
NUMBERS = [name for name in LABELS if name not in LONGEST_TEXTS]


@dataclass(frozen=True)
class Life:
    linf: float
    k: float
    m: float
    l50: float
    l95: float
    sl50: float
    depletion: float
    steepness: float

    @property
    def maturity_age(self) -> float:
        return float(age_at_length(self.l50, self.linf, self.k))

    @property
    def lifespan(self) -> float:
        return math.log(100) / self.m


@dataclass(frozen=True)
class Fishery(sole.Scenario):
    """One of sole's scenarios, for sole or another ``life``. ``linf`` is what is assumed."""

    life: Life | None = None

    @classmethod
    def of(cls, scenario: sole.Scenario, life: Life | None) -> "Fishery":
        linf = scenario.linf / sole.Scenario.linf * life.linf if life else scenario.linf
        return cls(**asdict(replace(scenario, linf=linf)), life=life)

    @property
    def steps(self) -> int:
        return usual_steps(self.life.m) if self.life else 1

    @property
    def later_years(self) -> tuple[int, int]:
        years = SPANS[self.steps][1]
        return LAST_YEAR + years // 3 + 1, LAST_YEAR + years

    def model(self) -> mse.AgeModel:
        return _model(self)

    def rfb(self, multiplier: float | None = None) -> mse.RfbRule:
        if not (life := self.life):
            return super().rfb(multiplier)
        return mse.RfbRule(self.linf, life.k, life.m / life.k, multiplier)

    def lbspr(self) -> mse.LbsprEstimator:
        if not (life := self.life):
            return super().lbspr()
        # An analyst whose Linf is too low still takes fish to mature below it.
        l50 = min(life.l50, 0.99 * self.linf)
        return mse.LbsprEstimator(self.linf, life.m / life.k, l50, life.l95)

    def options(self) -> dict[str, Any]:
        usual = super().options()
        each_step = math.ceil(usual["observation"].sample_size / self.steps)
        observation = replace(usual["observation"], sample_size=each_step)
        return usual | {"observation": observation, "years": SPANS[self.steps][1]}

    def scoring(self) -> dict[str, mse.Measure]:
        """Sole's measures, over the first third of the years or the rest."""
        later, measures = self.later_years, self.measures()
        windows = dict.fromkeys(("risk", "status", "catch"), later)
        windows["early_catch"] = LAST_YEAR + 1, later[0] - 1
        return measures | {name: measures[name].over(years) for name, years in windows.items()}


@lru_cache(maxsize=20)
def _model(fishery: Fishery) -> mse.AgeModel:
    if not (life := fishery.life):
        return sole.Scenario.model(fishery)
    drift: dict[str, Any] = {"creep": fishery.creep, "shift": fishery.shift}
    model = life_history_model(**asdict(life), autocorrelation=0.4, last_year=LAST_YEAR, **drift)
    stock, F = model.population, model.start_f
    if fishery.dome:
        # As for sole, it starts a third of the way to Linf, and the history keeps its F/Fmsy.
        peak = life.sl50 + (life.linf - life.sl50) / 3
        right = (life.linf - peak) / np.sqrt(-2 * np.log1p(-fishery.dome))
        dome = double_normal(stock.length, peak, np.inf, right)
        stock = replace(stock, selectivity=stock.selectivity * dome)
        F = float(F * stock.f_msy / model.population.f_msy)
    steps = SPANS[fishery.steps][0] * fishery.steps
    past = np.full(steps, F * fishery.final_f / sole.Scenario.final_f)
    return replace(model, population=stock, start_f=F, past_f=past)


def add_boxes(controls: Controls) -> None:
    hints = {"unit": "cm", "l95": f"{SPREAD} × L50", "sl50": "L50"} | DEFAULTS
    for name, label in LABELS.items():
        box = widgets.Text(placeholder=str(hints.get(name, "")), continuous_update=False)
        controls.add(name, label, box)
    rates = tr("Give two of K (growth), M (natural mortality) and M/K. The rates are per year.")
    controls.explain(
        species=tr("It labels the results and the download."),
        unit=tr("The unit of all the lengths here. It is a label: nothing is converted."),
        linf=tr("The mean length of very old fish."),
        **dict.fromkeys(("k", "m", "mk"), rates),
        l50=tr("The length at which half of the fish are mature."),
        l95=tr("The length at which 95 in 100 fish are mature. It must exceed L50."),
        sl50=tr("The length at which the gear catches half of the fish that meet it."),
        depletion=tr("The spawning biomass as a share of the unfished one: 0.3 is 30%."),
        steepness=tr(
            "The share of recruitment that remains when a fifth of the spawners do, from "
            "0.2 to 1. Lower means a more fragile stock."
        ),
    )


def size_range(controls: Controls) -> tuple[float, float]:
    """The largest minimum size on offer, and the slider's step."""
    linf = attempt(typed, "Linf", controls["linf"], "number")
    if controls["stock"] == "sole" or not (isinstance(linf, int | float) and 0.01 < linf < 1e5):
        return SOLE_SIZES, 1
    step = min(1, 10.0 ** math.floor(math.log10(linf / 20)))
    return round(math.floor(linf / step) * step, 10), step


@lru_cache(maxsize=20)
def life_of(**texts: str) -> Life:
    """From the boxes, which its refusals name."""
    for name, most in LONGEST_TEXTS.items():
        if len(texts[name]) > most or not texts[name].isprintable():
            raise input_error(
                "“{name}” takes at most {count} characters, all of them visible.",
                name=LABELS[name],
                count=most,
            )
    numbers = {name: typed(LABELS[name], texts[name], "number") for name in NUMBERS}
    given = {n: require.number(Code(n), v, above=0) for n, v in numbers.items() if v is not None}
    if not {"linf", "l50"} <= given.keys() or len(given.keys() & {"k", "m", "mk"}) < 2:
        raise input_error("A life history needs Linf, L50, and two of K, M and M/K. Fill them in.")
    linf = require.number(Code("linf"), given["linf"], above=0.01, below=1e5)
    l50, values = check_maturity("l50", given["l50"], linf), DEFAULTS | given
    l95, sl50 = given.get("l95", SPREAD * l50), given.get("sl50", l50)
    life = Life(
        linf,
        *_rates(given),
        l50,
        require.number(Code("l95"), l95, above=l50, below=1.5 * linf),
        require.number(Code("sl50"), sl50, above=linf / 10, below=linf),
        require.number(Code("depletion"), values["depletion"], at_least=0.02, at_most=0.95),
        require.number(Code("steepness"), values["steepness"], above=0.2, at_most=1),
    )
    if life.maturity_age > life.lifespan:
        raise input_error(
            "These fish would mature at {age:.3g} years, when over 99% have died. Check K, M, "
            "L50 and Linf.",
            age=life.maturity_age,
        )
    if isinstance(attempt(Fishery.of(sole.Scenario(), life).model), InputError):
        raise input_error(
            "This gear cannot take the stock so low, because fish spawn before it catches them. "
            "Raise {depletion}, or lower {sl50}.",
            depletion=Code("depletion"),
            sl50=Code("sl50"),
        )
    return life


def _rates(given: Mapping[str, float]) -> tuple[float, float]:
    k = given.get("k") or given["m"] / given["mk"]
    m = given.get("m") or given["mk"] * k
    if abs(m / k / given.get("mk", m / k) - 1) > 0.05:
        raise input_error("M over K is {ratio:.3g}, not “M/K”. Empty one of them.", ratio=m / k)
    if not (0.02 <= m <= 12 and 0.2 <= m / k <= 8):
        raise input_error(
            "M is {m:.3g} and M/K is {mk:.3g}, but the app takes an M from 0.02 to 12 and an M/K "
            "from 0.2 to 8. Check that K and M are both per year.",
            m=m,
            mk=m / k,
        )
    return k, m


def described(fishery: Fishery, life: Life) -> str:
    """What the values imply, so that a wrong unit shows, and what is assumed."""
    stock = fishery.model().population
    return tr(
        "These fish mature at {age:.2g} years, and unfished 1 in 100 lives to {span:.3g}: if not, "
        "check that K and M are per year. Assumed: SL50 {life.sl50:g}, steepness "
        "{life.steepness:g}, and a base B/B0 of {life.depletion:g} (B/Bmsy {status:.2f}). Catches "
        "are yearly, for 1,000 t of unfished spawners.",
        age=life.maturity_age,
        span=life.lifespan,
        life=life,
        status=float(life.depletion * stock.S0 / stock.equilibrium(stock.f_msy).spawners),
    )


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < LARGEST


def read_boxes(files: list[dict[str, Any]]) -> tuple[dict[str, str], str]:
    """The text of every box from a workbook of Assess my stock, and what to tell its owner."""
    if len(files) > 1:
        raise input_error("Upload one workbook at a time.")
    name = files[0]["name"]
    if files[0]["content"] is None:
        raise file_too_large(name)
    if not (saved := read_saved(files[0])):
        raise input_error(
            "{file} is not a workbook of Assess my stock. Download one there, or type the life "
            "history.",
            file=name,
        )
    # Fits may disagree, so all the values come from one: that which has the most.
    fits = [
        {n: v for n in NUMBERS if n in own and _is_number(v := own[n])}
        for own in (*saved.settings.values(), *saved.sample.values())
    ]
    found = max(fits, key=len, default={})
    if not found.keys() & {"linf", "l50", "k"}:
        raise input_error(
            "{file} has no life history. A workbook has one after a fit to lengths, such as "
            "LBSPR. Type the values instead.",
            file=name,
        )
    # LBSPR's settings have only M/K, but the life history behind them may have K.
    if (life := saved.provenance.life) and "k" in life.draws:
        found.setdefault("k", life.draws["k"].iloc[0])
    if {"k", "m"} <= found.keys():
        found.pop("mk", None)
    texts = {n: as_typed(float(f"{value:.6g}"), "number") for n, value in found.items()}
    said = tr(
        "Taken from {file}: {names}. Type the rest: the gear and today's B/B0 are not read from "
        "the fit. K and M must be per year, and those of LBPA may be per quarter.",
        file=name,
        names=joined([LABELS[n] for n in found], "; "),
    )
    labels = {"species": saved.stock.get("name", ""), "unit": saved.stock.get("length", "")}
    return dict.fromkeys(LABELS, "") | labels | texts, said
