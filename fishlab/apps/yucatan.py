"""The manual's "modelo lúdico", and a production model that cycles."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import altair as alt
import ipywidgets as widgets
import numpy as np
import pandas as pd

import fishlab as fl
from fishlab.apps.address import SEPARATOR, parsed, written
from fishlab.apps.dashboard import Dashboard, View, note, numbers_table, tabbed
from fishlab.apps.help import Opening
from fishlab.assess.depletion.result import DepletionFit
from fishlab.charts.depletion import catches, profile_lines, profile_rows, step_axis
from fishlab.charts.style import BLUE, INK, RED, Chart, finish, time_axis
from fishlab.kernels.production import (
    pella_tomlinson_msy,
    pella_tomlinson_surplus,
    unfished_behaviour,
)
from fishlab.language import input_error, tr
from fishlab.results import readable
from fishlab.studies import setup_name
from fishlab.studies.yucatan.printed import SELECTED

ENTRIES = (1, 2, 3)
SHAPE = ("m", "n0", "k", "alpha", "beta")
WEEKS = tuple(f"week{j}" for j in ENTRIES)
# The controls that a fit reads.
FIT_SETTINGS = ("setup", "hold", "m", "beta", "penalty", "entries", *WEEKS)


class DepletionApp(Dashboard):
    """The real 2000 season of *O. maya*, starting from the manual's selected model."""

    def __init__(self) -> None:
        super().__init__()
        self.season = fl.example("yucatan/maya_2000")
        self.fit: DepletionFit | None = None
        self._fitted_by: dict[str, Any] = {}
        add = self.controls
        add.setup()
        add.log_slider("m", tr("M (per week)"), SELECTED["m"], 1e-4, 0.5)
        add.log_slider("n0", tr("N0 (thousands)"), SELECTED["n0"], 500, 1e7)
        add.log_slider("k", tr("Catchability k"), SELECTED["k"], 1e-7, 10)
        add.slider("alpha", tr("Effort response α"), 1.08, 0.05, 2, 0.01)
        add.slider("beta", tr("Stock response β"), 0.92, 0.05, 2, 0.01)
        add.slider("entries", tr("Entries"), 2, 0, 3, 1)
        for j, week, size in zip(ENTRIES, (32, 42, 48), (47139, 10002, 2000), strict=True):
            add.slider(f"week{j}", tr("Entry {number}: week", number=j), week, 32, 49, 1)
            add.log_slider(f"p{j}", tr("Entry {number}: thousands", number=j), size, 10, 1e6)
        add.heading(tr("Let the computer try"))
        add.checkbox("hold", tr("Hold M and β where they are"), False)
        add.button("fit", tr("Fit these entry weeks"))
        add.slider("penalty", tr("Penalty per entry"), 8, 0, 12, 1)
        add.button("search", tr("Search for the weeks"))
        self._explain()
        self.start()

    def _weeks(self) -> list[int]:
        chosen = self.controls
        names: dict[int, str] = {}
        for name in WEEKS[: int(chosen["entries"])]:
            if (first := names.setdefault(int(chosen[name]), name)) != name:
                raise input_error(
                    "“{first}” and “{second}” are both {week:g}. Move one of them.",
                    first=chosen.labels[first],
                    second=chosen.labels[name],
                    week=chosen[name],
                )
        return list(names)

    def _refit(self, button: str) -> None:
        chosen = self.controls
        asked = {"button": button} | {name: chosen[name] for name in FIT_SETTINGS}
        self.status.busy(tr("Working…"))
        fixed = {name: chosen[name] for name in ("m", "beta") if chosen["hold"]}
        if button == "search":
            self.fit = fl.depletion(
                self.season, "search", fixed=fixed, max_pulses=3, pulse_penalty=chosen["penalty"]
            )
            chosen.set(setup="corrected")
        else:
            early = chosen["setup"] == "report"
            self.fit = fl.depletion(self.season, self._weeks(), fixed=fixed, early_pulses=early)
        chosen.set(entries=len(self.fit.pulses), **{name: self.fit[name] for name in SHAPE})
        for j, week in enumerate(self.fit.pulses, 1):
            chosen.set(**{f"week{j}": week, f"p{j}": self.fit[f"p{j}"]})
        self._fitted_by, self._fitted_model = asked, self._model()

    def _model(self) -> list[Any]:
        """The settings that would change a fit of these entry weeks."""
        chosen = self.controls
        return [chosen["setup"], self._weeks(), chosen["hold"] and (chosen["m"], chosen["beta"])]

    def view(self, changed: str | None) -> View:
        chosen = self.controls
        if changed in ("fit", "search"):
            self._refit(changed)
        count = chosen["entries"]
        chosen.reveal(**{f"{name}{j}": j <= count for j in ENTRIES for name in ("week", "p")})
        weeks = self._weeks()
        values = {
            name: chosen[name] for name in (*SHAPE, *(f"p{j}" for j in ENTRIES[: len(weeks)]))
        }
        played = fl.depletion(
            self.season, weeks, fixed=values, early_pulses=chosen["setup"] == "report"
        )

        def row(fit: DepletionFit, aic: float) -> dict[str, float]:
            biomass = {
                tr("At the opening (t)"): _opening_stock(fit),
                tr("Initial biomass (t)"): fit["biomass"],
                tr("Escapement (t)"): fit["escapement"],
            }
            return {
                "AIC": aic,
                "M": fit["m"],
                tr("N0 (thousands)"): fit["n0"],
                "β": fit["beta"],
            } | biomass

        rows = {tr("Your sliders"): row(played, 2 * played.objective + 2 * len(values))}
        remarks: list[str] = [
            tr(
                "Octopus maya, 2000 (real data); {setup} set-up. A lower AIC is better. In the "
                "report's set-up, two or more entries each act a week early.",
                setup=setup_name(chosen["setup"]),
            )
        ]
        if played.diagnostics["guarded"]:
            remarks.append(tr("With these sliders the stock is too small to supply the catches."))
        series = played.series.reset_index()[["step", "observed", "predicted", "n"]]
        data = {"series": series}
        if self.fit:
            current = self._model() == self._fitted_model
            name = tr("Last fit") if current else tr("Last fit (out of date)")
            rows[name] = row(self.fit, self.fit.aic)
            if not current:
                remarks.append(tr("The last fit and its curve are of other settings. Fit again."))
            remarks += self.fit.warnings
            data["profile"] = profile_rows({tr("Last fit"): self.fit.profile})
        else:
            remarks.append(tr("Fit the model to see which values of N0 the data allow."))
        return View(
            data=data,
            html=numbers_table(pd.DataFrame(rows).T) + "".join(map(note, remarks)),
            downloads={tr("season"): series},
            layout=self.fit is None,
            sentence=tr(
                "With these settings the season opens with {start} t of octopus and leaves "
                "{left} t in the sea. The model misses a week's catch by {miss:.0%} on "
                "average. A very different stock may fit just as well.",
                start=readable(_opening_stock(played)),
                left=readable(played["escapement"]),
                miss=(series["predicted"] - series["observed"]).abs().sum()
                / series["observed"].sum(),
            ),
            meanings=self._meanings(),
        )

    def chart(self) -> Chart:
        source = alt.NamedData("series")
        alive = alt.Chart(source, title=tr("Animals in the sea (thousands)")).mark_line(
            color=BLUE, strokeWidth=2.5
        )
        side = [alive.encode(x=step_axis(), y=alt.Y("n:Q", title=None))]
        if self.fit:
            side.append(profile_lines(alt.NamedData("profile"), [tr("Last fit")]))
        heights = 330 if len(side) == 1 else 125
        right = alt.vconcat(*(panel.properties(width=340, height=heights) for panel in side))
        return finish(alt.hconcat(catches(source).properties(width=450, height=330), right))

    def settings(self) -> dict[str, str]:
        fitted = SEPARATOR.join(map(written, self._fitted_by.values()))
        return super().settings() | ({"fitted": fitted} if self.fit else {})

    def take(self, settings: Mapping[str, str]) -> list[str]:
        # The fit is repeated first, since it moves the sliders and may widen them.
        self.fit, inputs = None, self.controls.widgets
        button, *texts = settings.get("fitted", "").split(SEPARATOR)
        if button in ("fit", "search"):
            with suppress(ValueError):
                pairs = zip(FIT_SETTINGS, texts, strict=True)
                self.controls.set(**{name: parsed(inputs[name], text) for name, text in pairs})
                self._refit(button)
        return super().take(settings) + ["fitted"] * bool(self.fit)

    def _explain(self) -> None:
        self.opening = Opening(
            tr("How many octopuses were in the sea, judging by one season's catches?"),
            _source(),
            tr("Double N0, then lower k until the line meets the points again."),
        )
        week = tr("The week of the year in which this group of octopuses joins the fishery.")
        size = tr("How many octopuses this entry brings.")
        self.controls.explain(
            m=tr(
                "Natural mortality: 0.01 means that about 1 octopus in 100 dies each week without "
                "being fished."
            ),
            n0=tr("The octopuses in the sea when the season opens."),
            k=tr(
                "How effective a unit of effort is. Many octopuses that are hard to catch can "
                "look like few that are easy."
            ),
            alpha=tr(
                "At 1, twice the effort catches twice as much. Below 1 the boats get in each "
                "other's way; above 1 they help each other."
            ),
            beta=tr(
                "At 1, catch rates fall in step with the stock. Below 1 they stay high while it "
                "falls, and hide the decline."
            ),
            entries=tr("How many times new octopuses join the fishery during the season."),
            hold=tr("Ticked, the computer keeps your M and β, and fits only the rest."),
            fit=tr(
                "The computer moves the sliders to match the catches best, keeping your entry "
                "weeks."
            ),
            penalty=tr(
                "How much an extra entry must improve the fit before the search accepts it. "
                "Higher gives fewer entries."
            ),
            search=tr("The computer also chooses how many entries there are, and their weeks."),
            **{f"week{j}": week for j in ENTRIES} | {f"p{j}": size for j in ENTRIES},
        )

    def _meanings(self) -> dict[str, str]:
        helps = self.controls.helps
        return {
            "AIC": tr(
                "How badly the model fits, with a charge for each number estimated. Lower is "
                "better; a difference under 2 means little."
            ),
            "M": helps["m"],
            tr("N0 (thousands)"): helps["n0"],
            "β": helps["beta"],
            tr("At the opening (t)"): tr("The weight of the stock when the season opens."),
            tr("Initial biomass (t)"): tr(
                "The manual's measure: it adds the octopuses that enter later, dated back to the "
                "opening. The later an entry, the more it adds."
            ),
            tr("Escapement (t)"): tr("The weight left in the sea to breed when the season closes."),
            tr("Last fit"): tr(
                "The computer's best match. Its curve shows how much worse other values of N0 "
                "fit: where it is flat, the data cannot choose."
            ),
        }


class CyclesApp(Dashboard):
    """A Pella–Tomlinson stock that settles, cycles or turns chaotic."""

    def __init__(self) -> None:
        super().__init__()
        add = self.controls
        add.heading(tr("Pella–Tomlinson stock"))
        add.slider("r", tr("Growth rate r"), 1.65, 0.2, 5, 0.05)
        add.slider("p", tr("Shape p"), 1.87, 1.2, 3, 0.01)
        add.slider("capacity", tr("K (thousand t)"), 85, 20, 150, 5)
        add.slider("catch", tr("Catch (thousand t)"), 10, 0, 80, 1)
        self._explain()
        self.start()

    def view(self, changed: str | None) -> View:
        r, p, K, catch = (self.controls[name] for name in ("r", "p", "capacity", "catch"))
        rates = np.append(r, np.linspace(0.2, 5, 97))
        path = [np.full(len(rates), 0.8 * K)]
        for _ in range(200):
            B = path[-1]
            path.append(np.maximum(B + pella_tomlinson_surplus(B, rates, K, p) - catch, 0))
        B = np.array(path)
        late = pd.DataFrame({"r": np.tile(rates[1:], 16), "b": B[-16:, 1:].round(1).ravel()})
        years = pd.DataFrame(
            {"year": np.arange(31), "b": B[:31, 0], "mean": (B[:31, 0] + B[1:32, 0]) / 2}
        )
        msy, bmsy = pella_tomlinson_msy(r, K, p)
        behaviours = {
            "stable": tr("settles at K"),
            "cycles": tr("cycles"),
            "chaos": tr("is chaotic"),
            "crash": tr("overshoots and dies out"),
        }
        figures = {tr("MSY"): msy, tr("Bmsy"): bmsy, "r(p − 1)": r * (p - 1)}
        remarks = [
            tr(
                "Left unfished, this stock {behaviour}. Cycles begin at r(p − 1) = 2.",
                behaviour=behaviours[unfished_behaviour(r, p)],
            ),
            tr(
                "Dashed: the two-year mean that the fit compares with the data, which hides a "
                "cycle."
            ),
            tr("The manual's second regime for O. americanus has r = 4.46, p = 1.87 and K = 85."),
            tr("Its program restarts a crashed stock at 1000 t; this chart does not."),
        ]
        return View(
            data={"years": years, "late": late.drop_duplicates(), "here": pd.DataFrame({"r": [r]})},
            html=numbers_table(pd.DataFrame(figures, [tr("Thousand t")]))
            + "".join(map(note, remarks)),
            downloads={tr("biomass"): years},
            sentence=self._sentence(B[:, 0], float(msy)),
            meanings={
                tr("MSY"): tr(
                    "Maximum sustainable yield: the largest catch that a steady stock can replace "
                    "each year."
                ),
                tr("Bmsy"): tr("The stock size that gives that yield."),
                "r(p − 1)": tr(
                    "How strongly the stock rebounds towards K. Above 2 it overshoots so far that "
                    "it never settles."
                ),
            },
        )

    def chart(self) -> Chart:
        y = alt.Y("b:Q", title=tr("Biomass (thousand t)"))
        years = alt.Chart(alt.NamedData("years")).encode(x=time_axis())
        path = years.mark_line(color=BLUE, point={"color": BLUE}).encode(y=y)
        mean = years.mark_line(color=INK, strokeDash=[4, 3]).encode(y="mean:Q")
        x = alt.X("r:Q", title=tr("Growth rate r"))
        late = alt.Chart(alt.NamedData("late")).mark_circle(color=BLUE, size=10).encode(x=x, y=y)
        here = alt.Chart(alt.NamedData("here")).mark_rule(color=RED, strokeWidth=2).encode(x=x)
        size = {"width": 410, "height": 330}
        return finish(
            alt.hconcat(
                alt.layer(path, mean, title=tr("Thirty years of a steady catch"), **size),
                alt.layer(late, here, title=tr("Where the stock ends up, for each r"), **size),
            )
        )

    def _sentence(self, path: np.ndarray, msy: float) -> str:
        low, high = path[-16:].min(), path[-16:].max()
        if not high:
            fate = tr("dies out in year {year}", year=np.argmin(path))
        elif high - low < 0.5:
            fate = tr("settles at {size:.0f} thousand t", size=high)
        else:
            fate = tr(
                "keeps swinging between {low:.0f} and {high:.0f} thousand t",
                low=low,
                high=high,
            )
        return tr(
            "With a catch of {catch:g} thousand t a year, {share:.0%} of its MSY, the stock "
            "{fate}.",
            catch=self.controls["catch"],
            share=self.controls["catch"] / msy,
            fate=fate,
        )

    def _explain(self) -> None:
        self.opening = Opening(
            tr("Can a stock rise and fall by itself, under a steady catch?"),
            _source(),
            tr("Raise “Growth rate r” slowly to 3.5, and watch the stock start to swing."),
        )
        self.controls.explain(
            r=tr(
                "How fast a small stock grows in a year. Short-lived animals, like the octopus, "
                "have a high rate."
            ),
            p=tr(
                "Where the stock produces most: at half of K if p is 2, and at a larger size if p "
                "is higher."
            ),
            capacity=tr("Carrying capacity: the stock that the sea can sustain with no fishing."),
            catch=tr("The catch taken every year, whatever the size of the stock."),
        )


def _opening_stock(fit: DepletionFit) -> float:
    """N0 in tonnes. The fit's biomass also counts the entries that are yet to come."""
    return fit["biomass"] * fit["n0"] / fit["n_total"]


def _source() -> str:
    return tr("Roa-Ureta (2023), octopuses of Yucatán.")


def page() -> widgets.VBox:
    tabs = {
        tr("One season"): DepletionApp(),
        tr("Production and cycles"): CyclesApp(),
    }
    return tabbed(tr("Yucatán octopus: depletion and production"), tabs)
