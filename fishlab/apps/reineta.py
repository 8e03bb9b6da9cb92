"""Set quotas from catches alone, with and without feedback."""

from collections.abc import Mapping

import ipywidgets as widgets
import pandas as pd

from fishlab import mse
from fishlab.apps import reading
from fishlab.apps.dashboard import Dashboard, View, note, numbers_table
from fishlab.apps.help import Opening
from fishlab.apps.rule_panels import fan_data, rule_and_fans
from fishlab.charts.simulation import rule_rows
from fishlab.charts.style import Chart
from fishlab.language import joined, tr
from fishlab.quantities import MEASURE_HELP
from fishlab.studies import reineta, setup_name
from fishlab.studies.reineta.evaluation import LATE, Evaluation

QUANTITIES = ("b_bmsy", "catch", "biomass", "advice", "estimated_status")
STOCKS = 100


class ReinetaApp(Dashboard):
    """Set quotas for reineta with OCOM, with and without feedback."""

    def __init__(self, seed: int = 1) -> None:
        super().__init__()
        self.title, self.seed = tr("Reineta: managing from catches alone"), seed
        add = self.controls
        add.heading(tr("Scenario"))
        add.setup()
        pasts = {
            "depleted": tr("Depleted"),
            "moderate": tr("Moderately fished"),
            "catches": tr("Real landings"),
        }
        add.choice("history", tr("History"), pasts, "depleted")
        add.slider("recruitment_sd", tr("Recruitment noise"), 0, 0, 0.8, 0.05)
        add.slider("catch", tr("Constant catch (t)"), 15_000, 0, 40_000, 1000)
        add.heading(tr("Your rule"))
        add.slider("limit", tr("Close below"), 0.25, 0, 1, 0.05)
        add.slider("middle", tr("Middle point"), 0.5, 0.05, 1.3, 0.05)
        add.slider("height", tr("F/Fmsy there"), 0.75, 0, 1.2, 0.05)
        add.slider("trigger", tr("Full F above"), 0.9, 0.1, 1.5, 0.05)
        add.slider("target", tr("Full F/Fmsy"), 1, 0.2, 1.2, 0.05)
        add.heading("OCOM")
        add.slider("risk", tr("Risk"), 0.5, 0.1, 0.5, 0.1)
        add.slider("max_depletion", tr("Highest assumed B/k"), 0.6, 0.25, 0.9, 0.05)
        add.button("feedback", tr("Close the loop (feedback)"))
        self.bar = widgets.FloatProgress(max=1, layout={"visibility": "hidden", "width": "auto"})
        add.order.append(self.bar)
        self.closed = False
        self._explain()
        self.start()

    def view(self, changed: str | None) -> View:
        if changed:
            self.closed = changed == "feedback"
        chosen, closed = self.controls, self.closed
        chosen.require_rising("limit", "middle", "trigger")
        points = [
            (chosen["limit"], 0),
            (chosen["middle"], chosen["height"]),
            (chosen["trigger"], chosen["target"]),
        ]
        rules = {tr("Rule A"): reineta.RULES["A"], tr("Your rule"): mse.PiecewiseRule(points)}
        self.bar.layout.visibility = "visible" if closed else "hidden"
        study = reineta.evaluate(
            "E4",
            "feedback" if closed else chosen["setup"],
            rules=rules,
            catches=[chosen["catch"]],
            populations=STOCKS,
            replicates=1,
            quota_series=1,
            seed=self.seed,
            progress=(lambda done: setattr(self.bar, "value", done)) if closed else None,
            **{
                name: chosen[name]
                for name in ("risk", "max_depletion", "history", "recruitment_sd")
            },
        )
        self.names = [tr("Constant catch"), *rules]
        projections = study.simulation.quantiles(*QUANTITIES)
        projections["rule"] = projections["rule"].replace(study.simulation.rules[0], self.names[0])
        headings = {
            "exhausted": tr("Share exhausted"),
            "p_full": tr("P(fully exploited)"),
            "p_collapse": tr("P(collapse)"),
            "status_2037": tr("B/Bmsy in 2037"),
            "quota_2037": tr("Quota in 2037 (t)"),
            "aav": tr("AAV (%)"),
            "p_stable": study.measures["p_stable"].caption,
        }
        table = pd.DataFrame(
            study.summary()[list(headings)].to_numpy(), self.names, list(headings.values())
        )
        about = tr(
            "{study}; {count} simulated stocks. Probabilities are for 2028–2037. Bands: 50% and "
            "90% under your rule.",
            study=tr("{name}, {setup} set-up", name="Reineta", setup=setup_name(study.setup)),
            count=STOCKS,
        )
        authors = tr(
            "On a depleted stock, a recruitment noise of 0 is the report's scenario E3, and 0.4 is "
            "E4. Its authors conclude from E4, where they find a risk of collapse of about 25%."
        )
        return View(
            data={"rules": rule_rows(rules)}
            | fan_data(projections.query("time > 2009"), {"b_bmsy": 0.5}),
            html=numbers_table(table, bold=tr("Your rule"))
            + "".join(map(note, (about, authors, *study.warnings))),
            downloads={
                tr("indicators"): table.assign(setup=study.setup),
                tr("projections"): projections,
            },
            sentence=self._sentence(study),
            meanings=_meanings(headings),
        )

    def chart(self) -> Chart:
        units = {"catch": "t", "biomass": "t", "advice": "t"}
        return rule_and_fans(self.names, QUANTITIES, (tr("Estimated B/Bmsy"), tr("F/Fmsy")), units)

    def settings(self) -> dict[str, str]:
        return super().settings() | ({"feedback": "1"} if self.closed else {})

    def take(self, settings: Mapping[str, str]) -> list[str]:
        self.closed = settings.get("feedback") == "1"
        return super().take(settings) + ["feedback"] * self.closed

    def _sentence(self, study: Evaluation) -> str:
        measures = {"risk": study.measures["p_collapse"], "catch": mse.mean("catch")}
        table = mse.performance(study.simulation, measures, LATE).set_axis(self.names)
        parts = [reading.table_sentence(table, self.names[-1], LATE)]
        if study.setup == "report" and (lost := round(100 * study.exhausted[-1].mean())):
            parts.append(
                tr(
                    "This leaves out the futures in which your rule exhausts the stock: "
                    "{count} in 100.",
                    count=lost,
                )
            )
        return joined(parts, " ")

    def _explain(self) -> None:
        self.opening = Opening(
            tr("Can quotas be set safely from catches alone?"),
            tr("Cubillos et al. (2020), reineta in Chile."),
            tr("Raise “Recruitment noise” to 0.4, then close the loop. What happens to the risk?"),
        )
        self.controls.explain(
            history=tr("How hard the simulated stock was fished before the rules begin."),
            recruitment_sd=tr(
                "How much the number of young fish varies from year to year. At 0 there are no "
                "good or bad years."
            ),
            catch=tr("A quota that never changes, to compare with the rules."),
            middle=tr(
                "The estimated B/Bmsy at which your rule bends, between the closure and full "
                "fishing."
            ),
            height=tr("The fishing pressure allowed at the middle point."),
            risk=tr(
                "OCOM, the catch-only method, gives a range of answers. 0.5 takes the middle one; "
                "less takes a more cautious one."
            ),
            max_depletion=tr(
                "The most that OCOM believes to be left of the unfished stock. Catches alone "
                "cannot check this assumption."
            ),
            feedback=tr(
                "Refits OCOM each year to the catches of each future, as a real manager would. It "
                "takes a few seconds."
            ),
            **reading.status_rule_help(),
        )


def _meanings(headings: Mapping[str, str]) -> dict[str, str]:
    texts = {
        "exhausted": tr(
            "The share of futures in which a quota came to all the fish that a fleet could reach."
        ),
        "p_full": tr(
            "The chance that the stock is near its target, neither overfished nor underused."
        ),
        "p_collapse": MEASURE_HELP["collapse"],
        "status_2037": tr("The stock in the last year, in the middle future. The aim is 1."),
        "quota_2037": tr("The last year's quota, in the middle future."),
        "aav": MEASURE_HELP["aav"],
        "p_stable": tr("The chance of steady quotas, whose yearly change averages less than this."),
    }
    known = {heading: texts[name] for name, heading in headings.items() if name in texts}
    return reading.panel_meanings(QUANTITIES) | known
