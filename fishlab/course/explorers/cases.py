"""The two explorers: which settings each offers, and the study behind it."""

import numpy as np

from fishlab import mse
from fishlab.apps import constant_rule
from fishlab.apps.camaron import QUANTITIES, WEIGHTS, MeetingApp
from fishlab.apps.pulpo import PulpoApp
from fishlab.course.explorers.grid import Explorer, Rules, Trial
from fishlab.language import tr
from fishlab.numerics import Array
from fishlab.studies import SETUPS, camaron, pulpo
from fishlab.studies.camaron.evaluation import SCENARIOS, usual_errors
from fishlab.studies.camaron.indicators import RISKS

HORIZON = 7
STEEPNESS = dict(SCENARIOS.values())
CATCH_MEASURES = mse.mean("catch"), mse.variation("catch"), mse.mean("cpue")


def explorers() -> dict[str, Explorer]:
    """By the name of their lessons."""
    return {
        "pulpo": Explorer(
            title=tr("Octopus: design an effort rule"),
            app=PulpoApp,
            scenarios={
                "port": ("iquique", "taltal"),
                "resilience": ("high", "medium"),
                "setup": SETUPS,
            },
            shape={
                "target": [tenths / 10 for tenths in range(5, 16)],
                "trigger": (0.5, 0.75, 1, 1.25, 1.5),
                "limit": (0, 0.25, 0.5, 0.75),
                "exponent": (0.5, 1, 2),
            },
            rivals=constant_rule.octopus_rules(),
            trial=_octopus,
            quantities=("b_bmsy", "catch", "effort", "cpue"),
            rule_axes=(tr("CPUE / CPUE at MSY"), tr("Effort / effort at MSY")),
        ),
        "camaron": Explorer(
            title=tr("Pomada shrimp: agree on a rule"),
            app=MeetingApp,
            scenarios={
                "fishery": ("industrial", "artisanal"),
                "setup": SETUPS,
                "productivity": sorted(STEEPNESS),
            },
            shape={
                "target": (0.5, 0.7, 0.9, 1.1, 1.3, 1.5),
                "trigger": (0.6, 0.8, 1, 1.2, 1.4),
                "limit": (0, 0.2, 0.4, 0.6),
            },
            rivals=constant_rule.shrimp_rules(),
            trial=_shrimp,
            quantities=QUANTITIES,
            rule_axes=(tr("Estimated B/Bmsy"), tr("F/Fmsy")),
            helps={
                "productivity": tr(
                    "How many young shrimp arrive, against the usual number. These are the "
                    "report's three scenarios; in the lowest, a depleted stock also breeds less."
                )
            },
            weights=WEIGHTS,
            score=_shrimp_scores,
        ),
    }


def _octopus(rules: Rules, port: str, resilience: str, setup: str) -> Trial:
    fishery = pulpo.fishery(port)
    # Rounded as the app's sliders are, so that both give the same numbers.
    errors = pulpo.Errors(*(round(sd, 2) for sd in pulpo.Errors().filled(fishery).sds()))
    study = pulpo.evaluate(fishery, setup, rules=rules, resiliences=[resilience], errors=errors)
    notes = [study.title(), constant_rule.effort_note(study), *study.warnings]
    if setup == "report":
        notes.append(
            tr("This set-up has no common random numbers, so small differences are chance.")
        )
    elif resilience == "medium":
        notes.append(
            tr(
                "Here the slow stock has its own catchability, and is judged against its own "
                "Bmsy. That is a milder test than the one the report's authors chose: try the "
                "report set-up too."
            )
        )
    year, references = study.last_year + HORIZON, study.references() | {"b_bmsy": 1}
    run = study.simulations[resilience]
    return Trial(run, study.measures, (year, year), 1, references, fishery.units or {}, notes)


def _shrimp(rules: Rules, fishery: str, setup: str, productivity: float) -> Trial:
    sds = {name: round(sd, 2) for name, sd in usual_errors(fishery, setup).items()}
    study = camaron.evaluate(
        fishery,
        setup,
        rules=rules,
        scenarios={"": (productivity, STEEPNESS[productivity])},
        recruitment_sd=sds["recruitment_sd"],
        implementation_sd=sds["implementation_sd"],
        estimation_sd=sds["estimation_sd"],
    )
    run, measures = study.simulations[""], study.measures
    merits = [measures[name](run, study.window) for name in (*RISKS, "p_green", "b_rel")]
    return Trial(
        run,
        {name: measures[name] for name in ("p_collapse", "p_green", "b_rel")},
        study.window,
        danger=0.5,
        references={"b_bmsy": 1, "f_fmsy": 1},
        units={"catch": tr("t a quarter") if fishery == "industrial" else tr("g per recruit")},
        notes=[
            study.title(),
            constant_rule.f_note(study),
            tr("The last five rows are scores from 0 to 1."),
            *study.warnings,
        ],
        merits=np.transpose(merits + [measure(run, study.window) for measure in CATCH_MEASURES]),
    )


def _shrimp_scores(merits: Array) -> Array:
    """The meeting's four scores, without the tables that would take seconds over a whole grid."""
    risks, (green, status, *fishing) = merits.T[: len(RISKS)], merits.T[len(RISKS) :]
    conservation = np.mean([*(1 - risks), green, status / status.max()], axis=0)
    others = [measure.score(v) for measure, v in zip(CATCH_MEASURES, fishing, strict=True)]
    return np.transpose([conservation, *others])
