"""The numbers that a release gives: a few of each method and study, and a corner of each grid."""

import json
import re
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

import fishlab as fl
from fishlab.course.explorers.cases import explorers
from fishlab.course.explorers.grid import outcomes
from fishlab.course.explorers.page import explorer_html
from fishlab.course.interface import STUDIES

IQUIQUE = 'fl.example("pulpo/iquique")'
SOLE, FISH = 'fl.example("sole/lengths")', 'fl.example("reineta/synthetic_fish")'
LANDINGS = 'fl.example("reineta/landings")'
CATCH_ONLY = f"fl.ocom({LANDINGS}, r=(0.45, 0.92), seed=1)"
PRODUCTION = f'fl.production({IQUIQUE}, resilience="high", seed=seed)'
LBSPR = f"fl.lbspr({SOLE}, linf=48.9, mk=1.41, l50=26, l95=27.5)"
STATUS = ['["msy"]', '["b_bmsy"]', '["f_fmsy"]']

# Each call, as a user would write it, and what to read from its result. A call that names `seed`
# samples by MCMC, whose chains differ from one processor to another.
CALLS = {
    f'fl.bsm({IQUIQUE}, resilience="high", seed=seed)': STATUS,
    PRODUCTION: STATUS,
    f"fl.track_record({PRODUCTION}, version=2)": [".p_overfished"],
    f"fl.project({PRODUCTION}, [60], 3)": [".summary().iloc[0, -1]"],
    f"fl.lbb({SOLE}.iloc[:, -1:], seed=seed)": ['["b_b0"].iloc[0]', '["linf"].iloc[0]'],
    f'fl.cmsy({IQUIQUE}, resilience="high", seed=1)': STATUS,
    CATCH_ONLY: STATUS,
    f"fl.track_record({CATCH_ONLY}, version=2)": [".p_overfished", '["b_bmsy"]'],
    f"fl.dcac({LANDINGS}, m=0.32, seed=1)": ['["dcac"]'],
    'fl.pella_tomlinson(fl.example("yucatan/synthetic_biomass"), fixed={"p": 2})': [
        '["msy"]',
        '["r"]',
    ],
    'fl.depletion(fl.example("yucatan/maya_2000"), pulses=[32, 43])': ['["n0"]', ".objective"],
    f"fl.lbi({SOLE}, linf=48.9, lmat=26)": ['["lmean_lfem"].iloc[-1]', '["pmega"].iloc[-1]'],
    LBSPR: ['["spr"].iloc[-1]', '["fm"].iloc[-1]', '["sl50"].iloc[-1]'],
    f"fl.sensitivity({LBSPR})": ['.summary().loc["Linf +10%", "spr"]'],
    f"fl.checklist({LBSPR})": ['.summary().loc["Did the fit converge?", "verdict"] == "passed"'],
    'fl.lbpa(fl.example("camaron/lengths"), linf=10.3, k=0.38, m=0.64, l50=6.6, l95=8.95)': [
        '["spr"]',
        '["f"]',
        '["l50"]',
    ],
    'fl.integrated(fl.example("reineta/synthetic_lengths"), fl.example("reineta/synthetic_series")'
    ', linf=58.8, k=0.19, m=0.32, l50=37, l95=43, cv=0.06, selectivity="domed")': [
        '["depletion"]',
        '["msy"]',
    ],
    f"fl.growth({FISH})": ['["linf"]', '["k"]'],
    f"fl.maturity({FISH}, mature_from=3)": ['["l50"]', '["l95"]'],
    f"fl.length_weight({FISH})": ['["b"]'],
    f"fl.elefan({FISH}, k=(0.1, 1), bootstraps=0, seed=1)": ['["linf"]', '["k"]'],
    "fl.natural_mortality(linf=80, k=0.5, longevity=6)": ['["m"]'],
    'fl.standardise(fl.example("reineta/synthetic_logbook"), ["month", "vessel"])': [
        '.series["index"].iloc[-1]'
    ],
    "fl.mse.simulate(fl.mse.life_history_model(linf=48.9, k=0.22, m=0.31, l50=26, depletion=0.3), "
    '{"ramp": fl.mse.ControlRule()}, estimator=fl.mse.PerfectKnowledge(), replicates=20, seed=1)': [
        '["b_bmsy"][0, :, -1].mean()',
        '["catch"].mean()',
    ],
    'pulpo.evaluate(pulpo.fishery("iquique"), "report")': [
        '.indicators("medium", 7).loc["1 constant", "bbmsy"]',
        '.indicators("high", 7).loc["4 closure", "bbmsy"]',
    ],
    'pulpo.evaluate(pulpo.fishery("taltal", seed=seed), "corrected", resiliences=["medium"])': [
        '.indicators("medium", 7).loc["4 closure", "bbmsy"]'
    ],
    'yucatan.season_2000("report")': [".objective", '["m"]'],
    'yucatan.season_2000("corrected")': [".objective"],
    'sole.run(sole.Conditions("report"), replicates=5, scenarios=[1])': [
        '.median(1, "spr", 51, 100)'
    ],
    'sole.run(sole.Conditions("corrected"), replicates=5, scenarios=[1])': [
        '.median(1, "spr", 51, 100)'
    ],
    "reineta.assessment()": ['["k"]', '["r"]', '["msy"]'],
    'reineta.evaluate("E3", "report")': ['.summary()["p_collapse"].mean()'],
    'camaron.evaluate("industrial", "report")': [
        '.summary().loc["low", "p_collapse"].max()',
        '.summary().loc["high", "p_green"].mean()',
    ],
    'camaron.evaluate("artisanal", "corrected", replicates=20)': ['.summary()["b_rel"].mean()'],
}
# Optimisers stop within this share of the same point on any processor.
ROUNDING = 1e-3
SEEDS, STANDARD_ERRORS = 12, 4


def run(call: str, seed: int = 1) -> Any:
    studies = {name: import_module(f"fishlab.studies.{name}") for name in STUDIES}
    return eval(call, {"fl": fl, "seed": seed, **studies})


def read(result: Any, reading: str) -> float:
    return float(eval(f"result{reading}", {"result": result}))


def numbers(call: str) -> dict[str, dict[str, float]]:
    """Each reading's value, and how far another processor may be from it."""
    results = [run(call, seed + 1) for seed in range(SEEDS if "seed=seed" in call else 1)]
    found = {}
    for reading in CALLS[call]:
        values = np.array([read(result, reading) for result in results])
        within = max(STANDARD_ERRORS * values.std(), ROUNDING * abs(values.mean()))
        found[reading] = {"value": float(f"{values.mean():.6g}"), "within": float(f"{within:.2g}")}
    return found


def grid_corner(name: str) -> dict[str, Any]:
    """What an explorer's page holds, for the one setting at which its app opens."""
    whole = explorers()[name]
    opening = whole.app().controls
    corner = replace(
        whole,
        scenarios={control: [opening[control]] for control in whole.scenarios},
        shape={control: [opening[control]] for control in whole.shape},
    )
    page = explorer_html(corner, outcomes(corner))
    return json.loads(re.findall('id="grid">(.*?)</script>', page)[0])
