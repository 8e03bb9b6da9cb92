"""The reports' "constant" rules fish at the MSY level, which is not today's fishing.

Apps and explorers name them for that, and say where today's fishing stands.
"""

from fishlab import mse
from fishlab.language import tr
from fishlab.language.keys import worded
from fishlab.studies import camaron, pulpo
from fishlab.studies.camaron.evaluation import Evaluation as ShrimpStudy
from fishlab.studies.pulpo.evaluation import Evaluation as OctopusStudy
from fishlab.tables.series import index_columns

Rules = dict[str, mse.ControlRule]


def _renamed(rules: Rules, constant: str) -> Rules:
    return {worded(name) if rule.exponent else constant: rule for name, rule in rules.items()}


def octopus_rules() -> Rules:
    return _renamed(pulpo.standard_rules(), tr("1 effort at MSY"))


def shrimp_rules() -> Rules:
    return _renamed(camaron.standard_rules(), tr("3 F at MSY"))


def todays_effort(study: OctopusStudy) -> float:
    """The last effort of the data, as a multiple of the manager's effort at MSY."""
    series = study.fishery.series
    # With a biomass survey alone q is 1, and the effort is the harvest rate.
    followed = next(iter(index_columns(series)), "biomass")
    effort = (series["catch"] / series[followed]).dropna()
    return float(effort.iloc[-1] / study.manager.effort_msy)


def todays_f(study: ShrimpStudy) -> float:
    """The F at which the projections start, as a multiple of Fmsy."""
    return float(study.conditioning.start[0] / study.conditioning.reference[0])


def effort_note(study: OctopusStudy) -> str:
    return tr("Today's effort is {ratio:.2f} times the effort at MSY.", ratio=todays_effort(study))


def f_note(study: ShrimpStudy) -> str:
    return tr("Today's F is {ratio:.2f} times the F at MSY.", ratio=todays_f(study))
