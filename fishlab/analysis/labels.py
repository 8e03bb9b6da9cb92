"""A method's estimates under names and units that need no manual."""

import re

import pandas as pd

from fishlab.analysis import figures
from fishlab.analysis.methods import Analysis
from fishlab.charts.style import with_unit
from fishlab.language import tr

ENDS = {"lower": "2.5%", "upper": "97.5%"}


def labelled(analysis: Analysis) -> pd.DataFrame:
    table = analysis.fit.shown()
    names = _names(analysis.method, figures.units(analysis.data))

    def label(code: str) -> str:
        if code in names:
            return names[code]
        stem, _, end = code.rpartition("_")
        if end in ENDS:
            return f"{label(stem)} {ENDS[end]}" if stem else ENDS[end]
        numbered = re.fullmatch(r"(\D+)(\d+)", code)
        return (
            f"{names[numbered[1]]} [{numbered[2]}]" if numbered and numbered[1] in names else code
        )

    table = table.rename(columns=label)
    return table.rename(index=label) if table.index.name == "quantity" else table


def _names(method: str, units: dict[str, str]) -> dict[str, str]:
    common = {"estimate": tr("Estimate"), "spr": "SPR"}
    if method == "depletion":
        return common | {
            "m": tr("M per step"),
            "n0": tr("N0 (thousands)"),
            "p": tr("Entry (thousands)"),
            "k": tr("Catchability k"),
            "alpha": tr("Effort response α"),
            "beta": tr("Stock response β"),
            "n_total": tr("N0 and entries (thousands)"),
            "escapement": tr("Escapement (t)"),
            "biomass": tr("Initial biomass (t)"),
        }
    if method in ("lbspr", "lbpa"):
        lengths = {
            "sl50": "SL50",
            "sl95": "SL95",
            "l50": "SL50",
            "slope": "SL95 − SL50",
            "lr": tr("Length of recruits"),
            "a0": tr("SD of length, constant part"),
        }
        return (
            common
            | {name: with_unit(text, "length", units) for name, text in lengths.items()}
            | {
                "fm": "F/M",
                "f": "F",
                "cv": tr("CV of length"),
                "f_target": tr("Target F"),
                "f_ratio": tr("F / target F"),
            }
        )
    amounts = {
        "k": tr("Carrying capacity, k"),
        "msy": tr("MSY"),
        "bmsy": tr("Bmsy"),
        "b": tr("Biomass"),
        "surplus": tr("Yearly surplus"),
        "latent": tr("Surplus plus catch"),
    }
    effort = f"{units.get('catch', tr('Catch'))} ÷ {units.get('cpue', tr('Index'))}"
    return (
        common
        | {name: with_unit(text, "catch", units) for name, text in amounts.items()}
        | {
            "r": tr("Growth rate, r"),
            "p": tr("Shape p"),
            "fmsy": tr("Fmsy"),
            "q": tr("Catchability, q"),
            "emsy": f"{tr('Effort at MSY')} ({effort})",
            "cpue_msy": with_unit(tr("CPUE at MSY"), "cpue", units),
            "tau": tr("Process error"),
            "sigma": tr("Observation error"),
            "depletion": "B/k",
            "b_bmsy": tr("B/Bmsy"),
            "f_fmsy": tr("F/Fmsy"),
        }
    )
