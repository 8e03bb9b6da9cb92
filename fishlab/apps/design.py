"""Build management procedures for a stock, tune them, and compare them as candidates."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, astuple, replace
from functools import lru_cache
from html import escape
from typing import Any

import altair as alt
import ipywidgets as widgets
import numpy as np
import pandas as pd

from fishlab import mse
from fishlab.apps import design_stock, reading
from fishlab.apps.address import SEPARATOR, parsed, written
from fishlab.apps.controls import unanswered
from fishlab.apps.dashboard import Dashboard, View, note
from fishlab.apps.design_rules import Procedure, Tuned, tune
from fishlab.apps.design_stock import Fishery, Life
from fishlab.apps.help import Opening
from fishlab.apps.my_stock.source import Upload
from fishlab.apps.page import styled
from fishlab.apps.rule_panels import fan_data, fan_panels, measures_table
from fishlab.charts.scores import front_and_points, trade_off_rows
from fishlab.charts.style import Chart, finish
from fishlab.errors import InputError, attempt
from fishlab.language import LANGUAGES, again, catalogue, input_error, joined, tr
from fishlab.language.keys import worded
from fishlab.mse.scoring.measures import captioned
from fishlab.quantities import MEASURE_HELP, label
from fishlab.studies import sole

QUANTITIES = ("b_bmsy", "catch")
REPLICATES = 100
MOST_CANDIDATES, LONGEST_NAME = 5, 24


@lru_cache(maxsize=100)
def _outcome(
    procedure: Procedure, fishery: Fishery, seed: int, in_full: bool
) -> tuple[pd.DataFrame, ...]:
    rules, options = {"": procedure.rule(fishery)}, procedure.options(fishery, in_full)
    run = mse.simulate(fishery.model(), rules, replicates=REPLICATES, seed=seed, **options)
    steps, measures = fishery.steps, fishery.scoring()
    run = replace(run, series={"b_bmsy": run["b_bmsy"], "catch": steps * run["catch"]})
    yearly = {name: run[name].reshape(1, REPLICATES, -1, steps).mean(-1) for name in QUANTITIES}
    fans = replace(run, series=yearly, times=run.times[::steps]).quantiles(*QUANTITIES)
    recent = fans[fans["time"] >= run.times[run.history] - 6]
    return mse.performance(run, measures), mse.monte_carlo_error(run, measures), recent


class DesignApp(Dashboard):
    """Build and tune management procedures for sole or any life history, and compare them."""

    def __init__(self, seed: int = 1) -> None:
        super().__init__()
        self.title, self.seed = tr("Design a management procedure"), seed
        self.candidates: dict[str, Procedure] = {}
        self.scenarios = list(worded(sole.robustness_scenarios()).items())
        # The last tuning, under all that it depends on; and whether a link asks for one.
        self._tuned: dict[tuple[Any, ...], Tuned] = {}
        self._linked_tuning = False
        self._receipt: str | InputError = ""
        self._any_size = widgets.BoundedFloatText(min=0, max=1e5)
        add = self.controls
        add.choice("stock", tr("Stock"), {"sole": tr("Sole"), "own": tr("My own species")}, "sole")
        add.checkbox("boxes", tr("Show the life history"), True)
        add.add("upload", tr("Read it from a workbook"), Upload(self._uploaded))
        self.receipt = self._line()
        design_stock.add_boxes(add)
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
        add.checkbox("in_full", tr("Refit LBSPR in full (slower)"), False)
        add.heading(tr("Size and season"))
        add.slider("min_size", tr("Minimum size"), 0, 0, design_stock.SOLE_SIZES, 1)
        add.slider("release_mortality", tr("Die on release"), 0.2, 0, 1, 0.05)
        add.slider("closed_months", tr("Closed months"), 0, 0, 8, 1)
        add.heading(tr("Tune and compare"))
        add.slider("risk", tr("Highest risk"), 0.1, 0.01, 0.5, 0.01)
        add.button("tune", tr("Tune the rule to this risk"))
        self.outcome = self._line()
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
        self._arrange(changed)
        if changed == "remove" and self.candidates:
            self.candidates.popitem()
        title, scenario = self.scenarios[chosen["scenario"]]
        try:
            fishery = Fishery.of(scenario, self._life())
            self._check_sizes()
            tuned = self._tuning(fishery, changed == "tune")
        except InputError:
            self._tuned, self._linked_tuning = {}, False
            _write(self.outcome, "")
            raise
        own, measures = self._own(), fishery.scoring()
        _write(self.outcome, tuned.outcome() if tuned else "")
        verdict = tuned.verdict(chosen.labels[own.lever]) if tuned else ""
        if changed == "save":
            self._save(own)
        procedures = self.candidates | {tr("Sliders"): own}
        self.names = list(procedures)
        tables, errors, fans = zip(
            *(
                _outcome(p, fishery, self.seed, p.by_spr and chosen["in_full"])
                for p in procedures.values()
            ),
            strict=True,
        )
        table = pd.concat(tables).set_axis(self.names).rename_axis("rule")
        projections = pd.concat(
            f.assign(rule=name) for name, f in zip(self.names, fans, strict=True)
        )
        points = trade_off_rows(_as_printed(table), measures, "risk", "catch")
        starred = table.set_axis(
            ["★ " * best + name for name, best in zip(self.names, points["front"], strict=True)]
        )
        species = chosen["species"].strip() or tr("My own species")
        stock = species if fishery.life else tr("Reconstructed sole")
        legend = tr(
            "{stock}; scenario: {scenario}; {replicates} replicates, so a risk may be "
            "off by {error:.2f}. ★: no other is better in risk or later catch without being "
            "worse in the other. Bands: 50% and 90% of the sliders' outcomes.",
            stock=stock,
            scenario=title,
            replicates=REPLICATES,
            error=max(2 * pd.concat(errors)["risk"].max(), 1 / REPLICATES),
        )
        notes = legend, *self._cautions(fishery, procedures)
        settings = pd.DataFrame(map(asdict, procedures.values()), table.index)
        record = settings.join(captioned(table, measures)).assign(
            scenario=again(title), seed=self.seed
        )
        if any(procedure.by_spr for procedure in procedures.values()):
            record = record.assign(in_full=chosen["in_full"])
        if fishery.life:
            record = record.assign(stock=stock, unit=self._unit(), **asdict(fishery.life))
        return View(
            data=fan_data(projections, {"b_bmsy": 1}) | {"points": points},
            html=(verdict and f'<p role="status"><b>{escape(verdict)}</b></p>')
            + measures_table(starred, measures, starred.index[-1])
            + note(joined(notes, " ")),
            downloads={tr("candidates"): record},
            layout=tuple(self.names),
            sentence=self._sentence(table, fishery.later_years),
            meanings=_meanings(measures),
        )

    def _line(self) -> widgets.HTML:
        """For a button's answer, since on a phone the results are far from it."""
        self.controls.order.append(line := styled(widgets.HTML(), "fishlab-help"))
        return line

    def _own(self) -> Procedure:
        return Procedure(**{name: self.controls[name] for name in Procedure.__annotations__})

    def _life(self) -> Life | None:
        texts = {name: self.controls[name] for name in design_stock.LABELS}
        return design_stock.life_of(**texts) if self.controls["stock"] == "own" else None

    def _unit(self) -> str:
        return (self.controls["stock"] == "own" and self.controls["unit"].strip()) or "cm"

    def _arrange(self, changed: str | None) -> None:
        """Show the controls that apply, and fit the minimum size to the species."""
        chosen, own = self.controls, self._own()
        reacts, typed = own.family != "fixed", chosen["stock"] == "own"
        chosen.reveal(multiplier=own.lever == "multiplier", target=own.by_spr, interval=reacts)
        chosen.reveal(gain=reacts and own.family != "rfb", max_change=reacts, boxes=typed)
        chosen.reveal(in_full=any(p.by_spr for p in (own, *self.candidates.values())))
        chosen.reveal(**dict.fromkeys(("upload", *design_stock.LABELS), typed and chosen["boxes"]))
        if changed in ("stock", "boxes", *design_stock.LABELS):
            self._receipt = ""
        _write(self.receipt, self._receipt)
        slider, (largest, step) = chosen.widgets["min_size"], design_stock.size_range(chosen)
        if (slider.max, slider.step) != (largest, step):
            with chosen.quiet(), unanswered(slider):
                slider.value = slider.value if slider.value <= largest else 0
                slider.max, slider.step = largest, step
                slider.readout_format = f".{-round(np.log10(step))}f"
        chosen.labels["min_size"] = tr("Minimum size ({unit})", unit=self._unit()[:16])
        slider.description = str(chosen.labels["min_size"])

    def _check_sizes(self) -> None:
        for name, procedure in self.candidates.items():
            if procedure.min_size > self.controls.widgets["min_size"].max:
                raise input_error(
                    "Candidate “{name}” has a minimum size of {size:g}, too large for this stock. "
                    "Remove it, or go back to its stock.",
                    name=name,
                    size=procedure.min_size,
                )

    def _uploaded(self, files: list[dict[str, Any]]) -> None:
        with self.status.guard():
            found = attempt(design_stock.read_boxes, files)
            texts, self._receipt = ({}, found) if isinstance(found, InputError) else found
            self.controls.set(**texts)
            self.refresh()

    def _tuning(self, fishery: Fishery, asked: bool) -> Tuned | None:
        """Tune if asked. The result stands for as long as the settings are those tuned."""
        chosen, own = self.controls, self._own()
        rest = fishery, chosen["risk"], own.by_spr and chosen["in_full"]
        linked, self._linked_tuning = self._linked_tuning, False
        if (asked or linked) and (own, *rest) not in self._tuned:
            slider = chosen.widgets[own.lever]
            values = np.arange(slider.min, slider.max + slider.step / 2, slider.step).round(6)
            progress = self.status.bar(tr("Tuning the rule…"))
            found = tune(own, values.tolist(), *rest, self.seed, progress)
            tuned = own.at(found.value) if found.meets else own
            self._tuned = {(tuned, *rest): found}
            if asked:
                chosen.set(**asdict(own := tuned))
        if (own, *rest) not in self._tuned:
            self._tuned = {}
        return self._tuned.get((own, *rest))

    def _cautions(self, fishery: Fishery, procedures: Mapping[str, Procedure]) -> Iterator[str]:
        own, life = self._own(), fishery.life
        if life:
            yield design_stock.described(fishery, life)
        if life and life.k >= 0.32 and any(p.family == "rfb" for p in procedures.values()):
            yield tr("ICES uses rfb only for a K below 0.32.")
        if fishery.steps > 1:
            yield tr(
                "This short life is simulated in {steps} steps a year, but advice is still yearly.",
                steps=fishery.steps,
            )
        if any(p.by_spr for p in procedures.values()) and not self.controls["in_full"]:
            yield tr("For speed each LBSPR fit is approximated; a tuning is confirmed in full.")
        if own.closed_months and own.family not in ("fixed", "spr_effort"):
            yield tr("Under a catch limit a closure only moves the catch to the rest of the year.")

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
        for layer in front.layer:  # Or the axis of a lone point rounds its risk to 0.
            layer.encoding.x = layer.encoding.x.axis(format=".3~f")
        panels = [panel.properties(width=265, height=230) for panel in panels]
        return finish(
            alt.hconcat(
                *panels, front.properties(width=220, height=230, title=tr("Trade-off")), spacing=12
            )
        )

    def settings(self) -> dict[str, str]:
        candidates = {
            f"candidate{number}": SEPARATOR.join(map(written, (*astuple(procedure), name)))
            for number, (name, procedure) in enumerate(self.candidates.items(), 1)
        }
        return super().settings() | candidates | ({"tuned": "1"} if self._tuned else {})

    def take(self, settings: Mapping[str, str]) -> list[str]:
        # The species comes first, since it sets the range of the minimum size.
        super().take({name: text for name, text in settings.items() if name != "min_size"})
        self._arrange("stock")
        taken, self.candidates = super().take(settings), {}
        self._tuned, self._linked_tuning = {}, settings.get("tuned") == "1"
        taken += ["tuned"] * self._linked_tuning
        # A candidate's minimum size may be that of another species.
        boxes = self.controls.widgets | {"min_size": self._any_size}
        inputs = [boxes[name] for name in (*Procedure.__annotations__, "name")]
        for key in (f"candidate{number + 1}" for number in range(MOST_CANDIDATES)):
            texts = settings.get(key, "").split(SEPARATOR, len(inputs) - 1)
            with suppress(ValueError):
                *values, name = (parsed(*pair) for pair in zip(inputs, texts, strict=True))
                if 0 < len(name) <= LONGEST_NAME and not self._is_taken(name):
                    self.candidates[name] = Procedure(*values)
                    taken.append(key)
        return taken

    def _sentence(self, table: pd.DataFrame, years: tuple[int, int]) -> str:
        sentence = reading.table_sentence(table, self.names[-1], years)
        hint = tr("Save it as a candidate to see what the next one gains and loses.")
        return sentence if self.candidates else joined([sentence, hint], " ")

    def _explain(self) -> None:
        self.opening = Opening(
            tr("Which rule keeps the stock safe and the catches high, even if we are wrong?"),
            tr("Simulated sole, after del Río Ares (2023), or your own species."),
            tr("Save this rule, choose another kind, then change the scenario."),
        )
        self.controls.explain(
            stock=tr("The fish to manage. Saved candidates are run again on the one you choose."),
            boxes=tr("Untick it to bring the sliders up beside the charts."),
            upload=tr("Takes the life history from a workbook that Assess my stock wrote."),
            in_full=tr(
                "Unticked, each fit is one step from a grid. Its SPR is usually within 0.02 of "
                "the full fit's."
            ),
            risk=tr("The highest chance that you accept of a stock below half of Bmsy."),
            tune=tr(
                "Moves the multiplier, the target SPR or, without a rule, the closed months, to "
                "the most catch within that risk. Then it checks it on new random numbers."
            ),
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


def _write(line: widgets.HTML, said: str | InputError) -> None:
    line.layout.display = None if said else "none"
    if isinstance(said, InputError):
        line.value = f'<p class="fishlab-error" role="alert">{escape(again(said.args[0]))}</p>'
    else:
        line.value = said and note(said)


def _as_printed(table: pd.DataFrame) -> pd.DataFrame:
    """Candidates that tie in the table must tie for its stars."""
    catch = table["catch"].map(
        lambda value: round(value, 2 if value < 10 else 1 if value < 100 else 0)
    )
    return table.round({"risk": 2}).assign(catch=catch)


def _meanings(measures: Mapping[str, mse.Measure]) -> dict[str, str]:
    early = tr("The mean catch in the first years, when rebuilding has its cost.")
    front = tr(
        "Each point is a rule. The best lie high and to the left: more catch, and less risk."
    )
    return (
        reading.panel_meanings([])
        | {tr("Trade-off"): front}
        | reading.measure_meanings(measures, risk=MEASURE_HELP["collapse"], early_catch=early)
    )
