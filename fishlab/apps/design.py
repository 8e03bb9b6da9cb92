"""Build management procedures for sole, keep some as candidates, and compare them."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, astuple, dataclass
from functools import lru_cache

import altair as alt
import ipywidgets as widgets
import pandas as pd

from fishlab import mse
from fishlab.apps import reading
from fishlab.apps.address import SEPARATOR, parsed, written
from fishlab.apps.dashboard import Dashboard, View, note
from fishlab.apps.help import Opening
from fishlab.apps.rule_panels import fan_data, fan_panels, measures_table
from fishlab.charts.scores import front_and_points, trade_off_rows
from fishlab.charts.style import Chart, finish
from fishlab.language import LANGUAGES, again, catalogue, input_error, joined, tr
from fishlab.language.keys import worded
from fishlab.mse.loop.protocols import Rule
from fishlab.mse.scoring.measures import captioned
from fishlab.quantities import MEASURE_HELP, label
from fishlab.studies import sole
from fishlab.studies.sole.management import LATER_YEARS

QUANTITIES = ("b_bmsy", "catch")
REPLICATES = 100
MOST_CANDIDATES, LONGEST_NAME = 5, 24


@dataclass(frozen=True)
class Procedure:
    family: str
    multiplier: float
    target: float
    gain: float
    interval: float
    max_change: float
    min_size: float = 0
    release_mortality: float = 0.2
    closed_months: float = 0

    def rule(self, scenario: sole.Scenario) -> Rule:
        rules: dict[str, Rule | None] = {
            "rfb": scenario.rfb(self.multiplier),
            "index": mse.IndexRatioRule(self.multiplier, self.gain),
            "length": mse.MeanLengthRule(
                scenario.linf, scenario.lbspr().mk, self.multiplier, self.gain
            ),
            "spr_effort": mse.SprRule(self.target, self.gain, "effort"),
            "spr_catch": mse.SprRule(self.target, self.gain, "catch"),
            "fixed": None,
        }
        closed = [month < self.closed_months for month in range(12)] if self.closed_months else ()
        return mse.Regulated(rules[self.family], self.min_size, self.release_mortality, closed)


@lru_cache(maxsize=100)
def _outcome(procedure: Procedure, scenario: sole.Scenario, seed: int) -> tuple[pd.DataFrame, ...]:
    run = scenario.run(
        {"": procedure.rule(scenario)},
        interval=procedure.interval,
        max_change=procedure.max_change,
        replicates=REPLICATES,
        seed=seed,
    )
    measures = scenario.measures()
    fans = run.quantiles(*QUANTITIES)
    recent = fans[fans["time"] >= run.times[run.history - 6]]
    return mse.performance(run, measures), mse.monte_carlo_error(run, measures), recent


class DesignApp(Dashboard):
    """Build management procedures for sole, and compare them under each scenario."""

    def __init__(self, seed: int = 1) -> None:
        super().__init__()
        self.title, self.seed = tr("Design a management procedure"), seed
        self.candidates: dict[str, Procedure] = {}
        self.scenarios = list(worded(sole.robustness_scenarios()).items())
        add = self.controls
        add.heading(tr("Your rule"))
        families = {
            "rfb": tr("ICES rfb"),
            "index": tr("Index ratio"),
            "length": tr("Mean length"),
            "spr_effort": tr("SPR, on effort"),
            "spr_catch": tr("SPR, on catch"),
            "fixed": tr("Effort as it is"),
        }
        add.choice("family", tr("Kind of rule"), families, "rfb")
        add.slider("multiplier", tr("Multiplier"), 0.9, 0.7, 1.4, 0.01)
        add.slider("target", tr("Target SPR"), 0.4, 0.15, 0.7, 0.01)
        add.slider("gain", tr("Responsiveness"), 0.3, 0, 2, 0.05)
        add.slider("interval", tr("Decide every (years)"), 1, 1, 5, 1)
        add.slider("max_change", tr("Largest change"), 1, 0.05, 1, 0.05)
        add.heading(tr("Size and season"))
        add.slider("min_size", tr("Minimum size (cm)"), 0, 0, 40, 1)
        add.slider("release_mortality", tr("Die on release"), 0.2, 0, 1, 0.05)
        add.slider("closed_months", tr("Closed months"), 0, 0, 8, 1)
        add.heading(tr("Candidates"))
        add.add("name", tr("Name"), widgets.Text())
        add.button("save", tr("Save as a candidate"))
        add.button("remove", tr("Remove the last"))
        add.heading(tr("What if…"))
        add.choice(
            "scenario", tr("Scenario"), {i: name for i, (name, _) in enumerate(self.scenarios)}, 0
        )
        self._explain()
        self.start()
        add.remember("name")

    def refresh(self, changed: str | None = None) -> None:
        if changed != "name":
            super().refresh(changed)

    def view(self, changed: str | None) -> View:
        chosen = self.controls
        own = Procedure(**{name: chosen[name] for name in Procedure.__annotations__})
        by_spr = own.family.startswith("spr")
        reacts = own.family != "fixed"
        chosen.reveal(multiplier=reacts and not by_spr, target=by_spr, interval=reacts)
        chosen.reveal(gain=reacts and own.family != "rfb", max_change=reacts)
        if changed == "save":
            self._save(own)
        elif changed == "remove" and self.candidates:
            self.candidates.popitem()
        procedures = self.candidates | {tr("Sliders"): own}
        self.names = list(procedures)
        (title, scenario), measures = self.scenarios[chosen["scenario"]], sole.Scenario.measures()
        tables, errors, fans = zip(
            *(_outcome(p, scenario, self.seed) for p in procedures.values()), strict=True
        )
        table = pd.concat(tables).set_axis(self.names).rename_axis("rule")
        projections = pd.concat(
            f.assign(rule=name) for name, f in zip(self.names, fans, strict=True)
        )
        points = trade_off_rows(_as_printed(table), measures, "risk", "catch")
        starred = table.set_axis(
            ["★ " * best + name for name, best in zip(self.names, points["front"], strict=True)]
        )
        legend = tr(
            "Reconstructed sole; scenario: {scenario}; {replicates} replicates, so a risk may be "
            "off by {error:.2f}. ★: no other is better in risk or later catch without being "
            "worse in the other. Bands: 50% and 90% of the sliders' outcomes.",
            scenario=title,
            replicates=REPLICATES,
            error=max(2 * pd.concat(errors)["risk"].max(), 1 / REPLICATES),
        )
        idle = own.closed_months and own.family not in ("fixed", "spr_effort")
        caution = tr(
            "Under a catch limit a closure changes nothing: the fleet fishes the rest of the year."
        )
        settings = pd.DataFrame(map(asdict, procedures.values()), table.index)
        record = settings.join(captioned(table, measures)).assign(
            scenario=again(title), seed=self.seed
        )
        return View(
            data=fan_data(projections, {"b_bmsy": 1}) | {"points": points},
            html=measures_table(starred, measures, starred.index[-1])
            + note(legend)
            + (note(caution) if idle else ""),
            downloads={tr("candidates"): record},
            layout=tuple(self.names),
            sentence=self._sentence(table),
            meanings=_meanings(measures),
        )

    def _is_taken(self, name: str) -> bool:
        sliders = (catalogue(language).get("Sliders", "Sliders") for language in LANGUAGES)
        return name in (*self.candidates, *sliders)

    def _save(self, procedure: Procedure) -> None:
        name = self.controls["name"].strip()[:LONGEST_NAME] or next(
            c for c in "ABCDEF" if c not in self.candidates
        )
        if self._is_taken(name):
            raise input_error("The name {name!r} is taken. Choose another.", name=name)
        if len(self.candidates) == MOST_CANDIDATES:
            raise input_error(
                "There is room for {count} candidates. Remove one first.", count=MOST_CANDIDATES
            )
        self.candidates[name] = procedure
        self.controls.set(name="")

    def chart(self) -> Chart:
        panels = fan_panels(self.names, QUANTITIES, {"catch": "t"})
        risk = again(mse.probability("b_bmsy", below=0.5).caption)
        front = front_and_points(alt.NamedData("points"), risk, f"{label('catch')} (t)")
        panels = [panel.properties(width=265, height=230) for panel in panels]
        return finish(
            alt.hconcat(
                *panels, front.properties(width=220, height=230, title=tr("Trade-off")), spacing=12
            )
        )

    def settings(self) -> dict[str, str]:
        return super().settings() | {
            f"candidate{number}": SEPARATOR.join(map(written, (*astuple(procedure), name)))
            for number, (name, procedure) in enumerate(self.candidates.items(), 1)
        }

    def take(self, settings: Mapping[str, str]) -> list[str]:
        taken, self.candidates = super().take(settings), {}
        inputs = [self.controls.widgets[name] for name in (*Procedure.__annotations__, "name")]
        for key in (f"candidate{number + 1}" for number in range(MOST_CANDIDATES)):
            texts = settings.get(key, "").split(SEPARATOR, len(inputs) - 1)
            with suppress(ValueError):
                *values, name = (parsed(*pair) for pair in zip(inputs, texts, strict=True))
                if 0 < len(name) <= LONGEST_NAME and not self._is_taken(name):
                    self.candidates[name] = Procedure(*values)
                    taken.append(key)
        return taken

    def _sentence(self, table: pd.DataFrame) -> str:
        sentence = reading.table_sentence(table, self.names[-1], LATER_YEARS)
        hint = tr("Save it as a candidate to see what the next one gains and loses.")
        return sentence if self.candidates else joined([sentence, hint], " ")

    def _explain(self) -> None:
        self.opening = Opening(
            tr("Which rule keeps the stock safe and the catches high, even if we are wrong?"),
            tr("Simulated sole, after del Río Ares (2023)."),
            tr("Save this rule, choose another kind, then change the scenario."),
        )
        self.controls.explain(
            family=tr(
                "What the rule watches: the trend of an abundance index, the mean length caught, "
                "both (rfb), or the spawning left by fishing (SPR). The last kind never reacts."
            ),
            multiplier=tr(
                "Each new catch limit is multiplied by this. Below 1 adds caution at every "
                "decision."
            ),
            target=tr(
                "The share of the unfished spawning that the rule tries to keep. 0.4 is usual."
            ),
            gain=tr("How strongly the rule reacts to the data. Too much, and it chases noise."),
            interval=tr("The years for which each decision stands."),
            max_change=tr(
                "The most that one decision may change the advice: 0.2 is 20% up or down."
            ),
            min_size=tr("Smaller fish go back into the sea. At 0 all are kept."),
            release_mortality=tr("The share of the fish put back that die anyway."),
            closed_months=tr(
                "Months without fishing each year. They cut effort, but not a catch limit."
            ),
            name=tr("A name for the candidate. Left empty, it gets a letter."),
            save=tr("Keeps these settings in the table, to compare with the next ones."),
            remove=tr("Takes the newest candidate out of the table."),
            scenario=tr(
                "Each scenario breaks one assumption. A robust rule does well in all of them."
            ),
        )


def _as_printed(table: pd.DataFrame) -> pd.DataFrame:
    """Candidates that tie in the table must tie for its stars."""
    catch = table["catch"].map(
        lambda value: round(value, 2 if value < 10 else 1 if value < 100 else 0)
    )
    return table.round({"risk": 2}).assign(catch=catch)


def _meanings(measures: Mapping[str, mse.Measure]) -> dict[str, str]:
    early = tr("The mean catch in the first ten years, when rebuilding has its cost.")
    front = tr(
        "Each point is a rule. The best lie high and to the left: more catch, and less risk."
    )
    return (
        reading.panel_meanings([])
        | {tr("Trade-off"): front}
        | reading.measure_meanings(measures, risk=MEASURE_HELP["collapse"], early_catch=early)
    )
