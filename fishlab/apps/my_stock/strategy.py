"""A catch rule under test on the user's own assessed stock."""

import json
from typing import Any

import numpy as np
import pandas as pd

from fishlab import mse
from fishlab.analysis import figures
from fishlab.analysis.methods import Analysis
from fishlab.analysis.rule import TriedRule
from fishlab.apps.dashboard import Dashboard, View, note
from fishlab.apps.help import Opening
from fishlab.apps.reading import effort_rule_help, measure_meanings, panel_meanings, rule_sentence
from fishlab.apps.rule_panels import fan_data, measures_table, rule_and_fans
from fishlab.charts.simulation import rule_rows
from fishlab.charts.style import Chart
from fishlab.language import again, tr
from fishlab.language.headings import Heading
from fishlab.mse.loop.noise import MAX_SD
from fishlab.mse.scoring.measures import captioned

QUANTITIES = ("b_bmsy", "f_fmsy", "catch", "effort", "cpue")
YEARS, REPLICATES = 15, 500


def _todays_multiple(fit: Any) -> float:
    """The effort of the last year, over the effort at MSY that the rules take as their unit."""
    draws = fit.draws
    effort = fit._last_catch() / (draws["k"] * fit.depletion[:, -1] * draws.get("q", 1.0))
    return float(np.median(effort) * (fit["q"] if "q" in draws else 1.0) / fit["fmsy"])


class StrategyApp(Dashboard):
    """Effort rules that read the index, against draws of the stock from a fit to it."""

    fit: Any
    opening = Opening(
        tr("Which rule would keep your stock safe, and at what cost in catch?"),
        tr("Your last fit to an index, under rules like those of Canales and Curiel (2025b)."),
        tr("Lower the target effort to 0.7. The rule that you leave here goes into the report."),
    )

    def __init__(self, analysis: Analysis) -> None:
        super().__init__()
        add = self.controls
        add.heading(tr("Your rule"))
        add.slider("target", tr("Target effort"), 0.9, 0, 2, 0.05)
        add.slider("trigger", tr("Trigger CPUE"), 1.0, 0.1, 2, 0.05)
        add.slider("limit", tr("Closure CPUE"), 0.25, 0, 1, 0.05)
        add.heading(tr("Errors (SD of the logarithm)"))
        add.slider("process", tr("Process"), 0.2, 0, 0.8, 0.01)
        add.slider("observation", tr("Observation"), 0.2, 0, 0.8, 0.01)
        add.slider("implementation", tr("Implementation"), 0.1, 0, 0.8, 0.01)
        add.explain(**effort_rule_help())
        self._adopt(analysis)
        self.start()

    def use(self, analysis: Analysis) -> None:
        """Test the same rule on another fit."""
        self._adopt(analysis)
        self.refresh()

    def _adopt(self, analysis: Analysis) -> None:
        self.analysis, self.fit = analysis, analysis.fit
        column = next(iter(self.fit.by_index))
        self.followed = analysis.data.attrs.get("headings", {}).get(column, Heading(column))
        # A biomass survey has no catch rate or effort to show.
        self.quantities = QUANTITIES if "q" in self.fit.draws else (*QUANTITIES[:3], "biomass")
        self.fitted_tau = max(round(self.fit["tau"], 2), 0.01)
        error = float(np.median(self.fit.expected(column)[1]))
        self.controls.set(process=self.fitted_tau, observation=round(error, 2))

    def view(self, changed: str | None) -> View:
        chosen, fit = self.controls, self.fit
        self._last: View | None = None
        self._tried: TriedRule | None = None
        self.units = figures.units(self.analysis.data)
        chosen.require_rising("limit", "trigger")
        q = fit["q"] if "q" in fit.draws else 1.0
        tau = fit.draws["tau"].to_numpy() * (chosen["process"] / self.fitted_tau)
        today, at_msy, contrast = self._constant_rules(multiple := _todays_multiple(fit))
        self.rules = {
            today: mse.ControlRule(multiple, exponent=0),
            at_msy: mse.ControlRule(exponent=0),
            tr("Ramp"): mse.ControlRule(),
            tr("Your rule"): mse.ControlRule(chosen["target"], chosen["trigger"], chosen["limit"]),
        }
        run = mse.simulate(
            mse.BiomassModel.from_fit(fit, biomass_sd=np.minimum(tau, MAX_SD)),
            self.rules,
            estimator=mse.CpueEstimator(q * fit["bmsy"], fit["fmsy"] / q),
            observation=mse.Observation(chosen["observation"]),
            implementation=mse.Implementation(chosen["implementation"]),
            years=YEARS,
            replicates=REPLICATES,
            seed=fit.seed,
        )
        measures = mse.standard_measures()
        table = mse.performance(run, measures)
        projections = run.quantiles(*self.quantities)
        projections = projections[projections["time"] >= run.times[run.history - 6]]
        legend = tr(
            "{replicates} draws of your stock, over {years} years. The rules follow “{column}”. "
            "Lines are medians; bands hold 50% and 90% of your rule's outcomes.",
            column=self.followed,
            replicates=REPLICATES,
            years=YEARS,
        )
        origin = tr("Data: {source}.", source=self.analysis.source)
        references = {"b_bmsy": 1, "f_fmsy": 1, "catch": fit["msy"]}
        view = View(
            data={"rules": rule_rows(self.rules)} | fan_data(projections, references),
            html=measures_table(table, measures, bold=tr("Your rule"))
            + note(f"{contrast} {legend} {origin}"),
            downloads={
                tr("indicators"): captioned(table, measures),
                tr("projections"): projections,
            },
            layout=(self.quantities, *self.rules, *self.units.items()),
            sentence=rule_sentence(run, tr("Your rule")),
            meanings=measure_meanings(measures) | panel_meanings(self.quantities),
        )
        self._last = view
        return view

    def _constant_rules(self, multiple: float) -> tuple[str, str, str]:
        """The names of today's fishing and of that at MSY, and a sentence that compares them."""
        year = int(self.fit.series["year"].iloc[-1])
        today, at_msy = tr("Today's effort"), tr("Effort at MSY")
        if "q" not in self.fit.draws:
            today, at_msy = tr("Today's F"), tr("F at MSY")
        values = {"today": today, "at_msy": at_msy, "year": year, "multiple": multiple}
        contrast = tr(
            "“{today}” keeps the fishing of {year}, which is {multiple:.2f} times “{at_msy}”.",
            **values,
        )
        if multiple > 0:
            change = tr(
                "Moving to the latter changes it by {change:+.0%}.", change=1 / multiple - 1
            )
            contrast = f"{contrast} {change}"
        return today, at_msy, contrast

    def tried(self) -> TriedRule | None:
        """The rule that the sliders show, unless it could not be simulated."""
        if self._tried is None and (view := self._last):
            sliders = {name: self.controls[name] for name in self.controls.widgets}
            names = [str(again(self.controls.labels[name])) for name in sliders]
            helps = [str(again(self.controls.helps[name])) for name in sliders]
            values = [f"{value:.2f}" for value in sliders.values()]
            rows = {name: json.loads(t.to_json(orient="records")) for name, t in view.data.items()}
            chart = self.chart()
            chart.datasets = rows
            self._tried = TriedRule(
                sliders,
                self.analysis.card.name,
                pd.DataFrame({"value": values, "help": helps}, names),
                view.sentence,
                view.html,
                dict(view.meanings),
                chart,
            )
        return self._tried

    def chart(self) -> Chart:
        axes = tr("CPUE / CPUE at MSY"), tr("Effort / effort at MSY")
        if "q" not in self.fit.draws:
            axes = tr("Estimated B/Bmsy"), tr("F/Fmsy")
        return rule_and_fans(list(self.rules), self.quantities, axes, self.units)
