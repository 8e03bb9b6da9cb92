"""Set quotas from catches alone, with and without feedback."""

import ipywidgets as widgets
import pandas as pd

from fishlab import mse
from fishlab.apps.dashboard import Dashboard, View, note, numbers_table
from fishlab.apps.rule_panels import fan_data, rule_and_fans
from fishlab.charts.simulation import rule_rows
from fishlab.charts.style import Chart
from fishlab.language import tr
from fishlab.studies import reineta, setup_name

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
        self.bar = widgets.FloatProgress(max=1, layout={"visibility": "hidden", "width": "328px"})
        add.order.append(self.bar)
        self.start()

    def view(self, changed: str | None) -> View:
        chosen, closed = self.controls, changed == "feedback"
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
        )

    def chart(self) -> Chart:
        units = {"catch": "t", "biomass": "t", "advice": "t"}
        return rule_and_fans(self.names, QUANTITIES, (tr("Estimated B/Bmsy"), tr("F/Fmsy")), units)
