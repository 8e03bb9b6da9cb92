"""Design an effort rule for the octopus, and compare it with the report's four."""

from functools import partial

import pandas as pd

from fishlab import mse
from fishlab.apps import constant_rule, reading
from fishlab.apps.dashboard import Dashboard, View, note, numbers_table
from fishlab.apps.help import Opening
from fishlab.apps.rule_panels import fan_data, rule_and_fans
from fishlab.charts.simulation import rule_rows
from fishlab.charts.style import Chart
from fishlab.language import joined, tr
from fishlab.mse.scoring.measures import captioned
from fishlab.quantities import MEASURE_HELP
from fishlab.studies import pulpo
from fishlab.studies.pulpo.evaluation import Evaluation
from fishlab.studies.pulpo.ports import Fishery

QUANTITIES = ("b_bmsy", "catch", "biomass", "effort", "cpue")
# More replicates than this would make the sliders lag.
MOST_REPLICATES = 2000


class PulpoApp(Dashboard):
    """Design an effort rule for octopus. Without a fishery, the visitor chooses the port."""

    def __init__(
        self,
        fishery: Fishery | None = None,
        *,
        setup: str = "corrected",
        rule: mse.ControlRule | None = None,
        errors: pulpo.Errors | None = None,
        replicates: int = 500,
        seed: int = 1,
    ) -> None:
        super().__init__()
        self.title = tr("Octopus: design an effort rule")
        self.replicates, self.seed = min(replicates, MOST_REPLICATES), seed
        self._given = fishery
        rule = rule or mse.ControlRule(target=0.9, limit=0.25)

        add = self.controls
        add.heading(tr("Scenario"))
        if fishery is None:
            add.choice("port", tr("Port"), {"iquique": "Iquique", "taltal": "Taltal"}, "iquique")
        models = {"high": tr("High resilience"), "medium": tr("Medium resilience")}
        add.choice("resilience", tr("Operating model"), models, "high")
        add.setup(setup)
        horizons = {years: tr("{years} years", years=years) for years in (2, 7, 10)}
        add.choice("horizon", tr("Indicators after"), horizons, 7)
        add.heading(tr("Your rule"))
        add.slider("target", tr("Target effort"), rule.target, 0, 2, 0.05)
        add.slider("trigger", tr("Trigger CPUE"), rule.trigger, 0.1, 2, 0.05)
        add.slider("limit", tr("Closure CPUE"), rule.limit, 0, 1, 0.05)
        add.slider("exponent", tr("Exponent"), rule.exponent, 0, 3, 0.1)
        add.checkbox("capped", tr("Hold effort above the trigger"), rule.capped)
        add.heading(tr("Errors (SD of the logarithm)"))
        sds = self._usual_errors() | {
            k: v for k, v in vars(errors or pulpo.Errors()).items() if v is not None
        }
        add.slider("process", tr("Process"), sds["process"], 0, 0.8, 0.01)
        add.slider("observation", tr("Observation"), sds["observation"], 0, 0.8, 0.01)
        add.slider("implementation", tr("Implementation"), sds["implementation"], 0, 0.8, 0.01)
        self._explain()
        self.start()

    @property
    def fishery(self) -> Fishery:
        return self._given or pulpo.fishery(self.controls["port"])

    def _usual_errors(self) -> dict[str, float]:
        return {
            name: round(sd, 2) for name, sd in vars(pulpo.Errors().filled(self.fishery)).items()
        }

    def view(self, changed: str | None) -> View:
        chosen, fishery = self.controls, self.fishery
        if changed == "port":
            chosen.set(**self._usual_errors())
        chosen.require_rising("limit", "trigger")
        if changed in ("port", "resilience", "setup"):
            self.status.busy(tr("Working…"))
        shape = (chosen[name] for name in ("target", "trigger", "limit", "exponent", "capped"))
        rivals = constant_rule.octopus_rules()
        self.rules = rivals | {tr("Your rule"): mse.ControlRule(*shape)}
        resilience, horizon = chosen["resilience"], chosen["horizon"]
        evaluate = partial(
            pulpo.evaluate,
            fishery,
            chosen["setup"],
            resiliences=[resilience],
            errors=pulpo.Errors(chosen["process"], chosen["observation"], chosen["implementation"]),
            replicates=self.replicates,
            seed=self.seed,
        )
        study = evaluate(rules=self.rules)
        unchanged = mse.ControlRule(constant_rule.todays_effort(study), exponent=0)
        today = evaluate(rules={tr("Today's effort"): unchanged})
        projections = study.simulations[resilience].quantiles(*QUANTITIES)
        indicators = captioned(
            pd.concat(each.indicators(resilience, horizon) for each in (today, study)),
            study.measures,
        )
        legend = tr(
            "{study}; {replicates} replicates. Lines are medians; bands hold 50% and 90% of your "
            "rule's outcomes. Dashed black: the manager's targets.",
            study=study.title(),
            replicates=self.replicates,
        )
        notes = [joined([constant_rule.effort_note(study), legend], " "), *study.warnings]
        if (study.setup, resilience) == ("corrected", "medium"):
            notes.append(
                tr(
                    "Here the slow stock has its own catchability, and is judged against its own "
                    "Bmsy. That is a milder test than the one the report's authors chose: try the "
                    "report set-up too."
                )
            )
        table = numbers_table(indicators, str(study.last_year + horizon), bold=tr("Your rule"))
        settings = {"fishery": str(fishery.name), "resilience": resilience, "setup": study.setup}
        # Saved tables keep the report's names, by which the lesson and scripts know the rules.
        keys = dict(zip(rivals, pulpo.standard_rules(), strict=True))
        return View(
            data={"rules": rule_rows(self.rules)}
            | fan_data(projections, study.references() | {"b_bmsy": 1}),
            html=table + "".join(map(note, notes)),
            downloads={
                tr("indicators"): indicators.rename(index=keys).assign(
                    year=study.last_year + horizon, **settings
                ),
                tr("projections"): projections.replace({"rule": keys}).assign(**settings),
            },
            sentence=reading.rule_sentence(
                study.simulations[resilience], tr("Your rule"), study.last_year + horizon, below=1
            ),
            meanings=_meanings(study),
        )

    def chart(self) -> Chart:
        axes = tr("CPUE / CPUE at MSY"), tr("Effort / effort at MSY")
        return rule_and_fans(list(self.rules), QUANTITIES, axes, self.fishery.units)

    def _explain(self) -> None:
        self.opening = Opening(
            tr("How much should divers fish when catch rates fall?"),
            tr("Canales and Curiel (2025b), octopus of northern Chile."),
            tr("Raise “Target effort” to 1.5. Does more fishing bring more catch?"),
        )
        if self._given is None:
            self.controls.explain(
                port=tr(
                    "Each port has its own stock, assessed from its own landings and catch rates."
                )
            )
        self.controls.explain(
            resilience=tr(
                "How fast the simulated stock really recovers. The manager always believes that "
                "it is fast, so medium resilience tests a mistake."
            ),
            horizon=tr("The year that the table describes, counted from the last year of data."),
            exponent=tr(
                "The shape of the cut below the trigger: 1 is a straight ramp, less than 1 cuts "
                "later, and more than 1 cuts sooner."
            ),
            capped=tr(
                "Ticked, effort never passes the target. Unticked, it keeps rising with the catch "
                "rate."
            ),
            **reading.effort_rule_help(),
        )


def _meanings(study: Evaluation) -> dict[str, str]:
    panels = reading.panel_meanings(QUANTITIES)
    return panels | reading.measure_meanings(
        study.measures,
        p_b_below=tr(
            "The chance that the stock is below the size that yields most: 0.20 is 20 futures in "
            "100. Lower is better."
        ),
        p_f_above=tr("The chance of overfishing. Lower is better."),
        p_cpue_above=tr("The chance that catch rates beat the manager's target."),
        p_cpue_low=tr("The chance of very poor catch rates. Lower is better."),
        p_green=MEASURE_HELP["green"],
        bbmsy=panels[tr("B/Bmsy")],
        cv_catch=tr("How much the catch differs between futures. Lower is more predictable."),
        cv_effort=tr("How much the effort differs between futures. Lower means steadier work."),
        cpue=panels[tr("CPUE")],
    )
