"""A stakeholders' meeting on shrimp rules, and a manager's calculator of fishing days."""

from functools import partial
from html import escape

import altair as alt
import ipywidgets as widgets
import pandas as pd

from fishlab import mse
from fishlab.apps import constant_rule, reading
from fishlab.apps.dashboard import Dashboard, View, note, numbers_table, tabbed
from fishlab.apps.help import Opening
from fishlab.apps.rule_panels import fan_data, rule_and_fans
from fishlab.charts.simulation import rule_rows
from fishlab.charts.style import BLUE, INK, Chart, finish
from fishlab.language import get_language, input_error, joined, tr
from fishlab.language.keys import worded
from fishlab.quantities import MEASURE_HELP, SIMULATION
from fishlab.studies import camaron
from fishlab.studies.camaron.evaluation import usual_errors

QUANTITIES = ("b_bmsy", "catch", "f_fmsy", "estimated_status")
# Overall scores that are closer than this are equal.
TIE = 1e-6
RULE = ("target", "trigger", "limit")
WEIGHTS = ("conservation", "yield", "steadiness", "catch_rate")


class MeetingApp(Dashboard):
    """Weigh the objectives of the shrimp fishery, and see which rule comes first."""

    def __init__(self, seed: int = 1) -> None:
        super().__init__()
        self.seed, add = seed, self.controls
        self._simulated: tuple[object, object] = (None, None)
        fisheries = {"industrial": tr("Industrial (emulator)"), "artisanal": tr("Artisanal (LBPA)")}
        add.choice("fishery", tr("Fishery"), fisheries, "industrial")
        add.setup()
        add.slider("productivity", tr("Productivity"), 1, 0.4, 1.6, 0.05)
        add.slider("steepness", tr("Steepness"), 1, 0.5, 1, 0.05)
        add.heading(tr("Your rule"))
        add.slider("target", tr("Full F/Fmsy"), 0.9, 0.2, 2, 0.05)
        add.slider("trigger", tr("Full F above"), 1, 0.1, 2, 0.05)
        add.slider("limit", tr("Close below"), 0.2, 0, 1, 0.05)
        add.heading(tr("Errors (SD of the logarithm)"))
        labels = (tr("Recruitment"), tr("Implementation"), tr("Assessment"))
        for (name, sd), label in zip(
            usual_errors("industrial", "corrected").items(), labels, strict=True
        ):
            add.slider(name, label, sd, 0, 1.2, 0.01)
        add.slider("sample_size", tr("Shrimp measured"), 600, 50, 2000, 50)
        add.heading(tr("What matters to you"))
        for name, label in zip(WEIGHTS, self._objectives(), strict=True):
            add.slider(name, label, 5, 0, 10, 1)
        self._explain()
        self.start()

    @staticmethod
    def _objectives() -> list[str]:
        return [
            tr("Conservation"),
            tr("Large catches"),
            tr("Steady catches"),
            tr("High catch rates"),
        ]

    def _simulate(self) -> None:
        chosen = self.controls
        industrial = chosen["fishery"] == "industrial"
        chosen.reveal(estimation_sd=industrial, sample_size=not industrial)
        chosen.require_rising("limit", "trigger")
        own = mse.ControlRule(*(chosen[name] for name in RULE))
        stock = [chosen[name] for name in chosen.widgets if name not in (*RULE, *WEIGHTS)]
        stock += [get_language(), self.seed]
        if (stock, own) == self._simulated:
            return
        evaluate = partial(
            camaron.evaluate,
            chosen["fishery"],
            chosen["setup"],
            scenarios={"yours": (chosen["productivity"], chosen["steepness"])},
            sample_size=int(chosen["sample_size"]),
            seed=self.seed,
            **{name: chosen[name] for name in usual_errors("industrial", "corrected")},
        )
        rules = constant_rule.shrimp_rules() | {tr("Your rule"): own}
        study = evaluate(rules=rules)
        if stock != self._simulated[0]:
            unchanged = mse.ControlRule(constant_rule.todays_f(study), exponent=0)
            self._today = evaluate(rules={tr("Today's F"): unchanged}).summary()
        self.rules, self.study, self._simulated = rules, study, (stock, own)

    def view(self, changed: str | None) -> View:
        chosen = self.controls
        if changed in ("fishery", "setup"):
            chosen.set(
                **{
                    name: round(sd, 2)
                    for name, sd in usual_errors(chosen["fishery"], chosen["setup"]).items()
                }
            )
        self._simulate()
        study, run = self.study, self.study.simulations["yours"]
        weights = pd.Series([chosen[name] for name in WEIGHTS], self._objectives())
        if not weights.any():
            raise input_error("Give at least one objective some weight.")
        measures = dict(
            zip(
                weights.index[1:],
                (mse.mean("catch"), mse.variation("catch"), mse.mean("cpue")),
                strict=True,
            )
        )
        scores = mse.scores(mse.performance(run, measures, study.window), measures)
        scores.insert(0, weights.index[0], study.scores()["conservation"].to_numpy())
        total = scores @ weights / weights.sum()
        indicators = pd.concat([study.summary(), self._today])
        table = indicators.loc["yours", ["p_collapse", "p_green", "b_rel"]]
        table = table.rename(columns=lambda name: study.measures[name].caption).join(scores)
        table[tr("Overall score")] = total
        about = tr(
            "{today} {study}; {first}–{last}. The last five columns are scores from 0 to 1.",
            today=constant_rule.f_note(study),
            study=study.title(),
            first=study.window[0],
            last=study.window[1],
        )
        # Saved tables keep the report's names, by which the lesson and scripts know the rules.
        keys = dict(zip(constant_rule.shrimp_rules(), camaron.standard_rules(), strict=True))
        projections = run.quantiles(*QUANTITIES)
        return View(
            data={"rules": rule_rows(self.rules), "ranking": total.rename("score").reset_index()}
            | fan_data(projections, {"b_bmsy": 1, "f_fmsy": 1}),
            html=numbers_table(
                table.sort_values(tr("Overall score"), ascending=False, kind="stable"),
                bold=tr("Your rule"),
            )
            + "".join(map(note, (about, *study.warnings))),
            downloads={
                tr("indicators"): indicators.rename(index=keys).assign(setup=study.setup),
                tr("ranking"): table.rename(index=keys),
            },
            layout=chosen["fishery"],
            sentence=joined(
                [
                    _winners(total),
                    reading.rule_sentence(run, tr("Your rule"), study.window),
                ],
                " ",
            ),
            meanings=self._meanings(),
        )

    def chart(self) -> Chart:
        units = {
            "catch": tr("t a quarter")
            if self.controls["fishery"] == "industrial"
            else tr("g per recruit")
        }
        return rule_and_fans(
            list(self.rules), QUANTITIES, (tr("Estimated B/Bmsy"), tr("F/Fmsy")), units, ranked=True
        )

    def _explain(self) -> None:
        self.opening = Opening(
            tr("Which rule is best, when people want different things?"),
            _source(),
            tr("Set “Conservation” to 0 and “Large catches” to 10. Which rule wins now?"),
        )
        weights = {
            name: tr("How much this counts for you, from 0 to 10. {meaning}", meaning=meaning)
            for name, meaning in zip(WEIGHTS, _objective_meanings(), strict=True)
        }
        self.controls.explain(
            fishery=tr(
                "The industrial fleet is managed with an imitation of its assessment; the "
                "artisanal fleet, from the lengths of its catch (LBPA)."
            ),
            productivity=tr(
                "How many young shrimp arrive, against the usual number. The report's bad "
                "scenario is 0.65."
            ),
            steepness=tr(
                "At 1, as many young arrive however few adults are left. Lower, a depleted stock "
                "breeds less."
            ),
            recruitment_sd=tr(
                "How much the arrival of young shrimp varies by chance. 0.2 is about 20%."
            ),
            implementation_sd=reading.implementation_help(),
            estimation_sd=tr(
                "How far the assessment strays from the true biomass. 0.2 is about 20%."
            ),
            sample_size=tr(
                "The shrimp measured each quarter. More make the assessment less noisy."
            ),
            **reading.status_rule_help() | weights,
        )

    def _meanings(self) -> dict[str, str]:
        measures = self.study.measures
        return {
            **reading.panel_meanings(QUANTITIES),
            measures["p_collapse"].caption: MEASURE_HELP["collapse"],
            measures["p_green"].caption: MEASURE_HELP["green"],
            **dict(zip(self._objectives(), _objective_meanings(), strict=True)),
            tr("Today's F"): tr("Fishing goes on as now, under no rule. It is not ranked."),
            tr("Overall score"): tr(
                "The mean of the four scores, each counted by your weight. 1 is best."
            ),
        }


class DaysApp(Dashboard):
    """Next year's fishing days, starting from the report's worked example."""

    def __init__(self) -> None:
        super().__init__()
        add = self.controls
        add.heading(tr("From last year's assessment"))
        self.inputs = {
            "last_days": (tr("Days fished"), 152, 1),
            "f": (tr("Mean F a quarter"), 0.75, 0.01),
            "fmsy": (tr("Fmsy"), 0.62, 0.01),
            "biomass": (tr("Biomass (t)"), 1850, 50),
            "bmsy": (tr("Bmsy (t)"), 1900, 50),
            "available": (tr("Days available"), 305, 1),
        }
        for name, (label, value, step) in self.inputs.items():
            add.add(name, label, widgets.FloatText(value, step=step))
        add.choice(
            "rounding",
            tr("Rounding"),
            {"exact": tr("Only at the end"), "report": tr("As in the report")},
            "exact",
        )
        self._explain()
        self.start()

    def view(self, changed: str | None) -> View:
        chosen = self.controls
        result = camaron.fishing_days(**{name: chosen[name] for name in (*self.inputs, "rounding")})
        bars = {
            tr("Last year"): chosen["last_days"],
            tr("At Fmsy"): result.reference_days,
            tr("Next year"): result.days,
        }
        headline = f'<h2 style="margin:4px 0">{escape(result.title())}</h2>'
        return View(
            data={"days": pd.DataFrame({"step": list(bars), "days": list(bars.values())})},
            html=headline
            + numbers_table(
                worded(result.summary()).map(
                    lambda v: v if isinstance(v, str) else f"{round(v, 2):g}"
                )
            )
            + "".join(map(note, result.warnings)),
            downloads={tr("days"): result.summary()},
            sentence=tr(
                "The stock is at {status:.0%} of its target, and was fished at {pressure:.0%} "
                "of the pressure that yields most. So the fleet goes from {last:g} days to "
                "{days}.",
                status=result.status,
                pressure=chosen["f"] / chosen["fmsy"],
                last=chosen["last_days"],
                days=result.days,
            ),
            meanings={
                tr("At Fmsy"): tr(
                    "The days that would have given the fishing pressure that yields most (DRMS)."
                ),
                tr("B/Bmsy"): SIMULATION["b_bmsy"].help,
                tr("Next year"): tr(
                    "Those days, cut in proportion if the stock is below its target, and rounded "
                    "down."
                ),
            },
        )

    def chart(self) -> Chart:
        base = alt.Chart(alt.NamedData("days"), width=620, height=170)
        base = base.encode(
            x=alt.X("days:Q", title=tr("Fishing days")), y=alt.Y("step:N", sort=None, title=None)
        )
        values = base.mark_text(align="left", dx=5, fontSize=14, color=INK)
        return finish(
            base.mark_bar(color=BLUE) + values.encode(text=alt.Text("days:Q", format=".4~r"))
        )

    def _explain(self) -> None:
        self.opening = Opening(
            tr("How many days may the fleet fish next year?"),
            _source(),
            tr("Halve the biomass, then double it. Why do the days fall so far, but hardly rise?"),
        )
        self.controls.explain(
            last_days=tr("The days that the fleet fished last year."),
            f=tr("Last year's fishing pressure (fishing mortality), as the mean of its quarters."),
            fmsy=tr("The fishing pressure that yields most in the long run, also for a quarter."),
            biomass=tr("The weight of the stock last year, as the mean of its quarters."),
            bmsy=tr("The target: the stock size that yields most in the long run."),
            available=tr("The days of the year outside closures. The rule never gives more."),
            rounding=tr("The report rounds at each step, which can cost a day."),
        )


def _winners(total: pd.Series) -> str:
    best = total.index[total > total.max() - TIE]
    if len(best) == 1:
        return tr("With your weights, “{name}” comes first.", name=best[0])
    names = joined(tr("“{name}”", name=name) for name in best)
    return tr("With your weights, {names} tie for first place.", names=names)


def _source() -> str:
    return tr("Canales and Curiel (2025a), pomada shrimp in Ecuador.")


def _objective_meanings() -> list[str]:
    return [
        tr("A rule scores well if the stock stays large and is seldom overfished."),
        tr("The rule with the largest mean catch scores 1."),
        tr("A rule scores well if its catches vary little."),
        tr("The rule under which a day of fishing yields most scores 1."),
    ]


def page() -> widgets.VBox:
    tabs = {tr("Choosing a rule"): MeetingApp(), tr("Fishing days"): DaysApp()}
    return tabbed(tr("Pomada shrimp: agree on a rule"), tabs)
