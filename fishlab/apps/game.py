"""Be the manager: set each year's catch without seeing the stock."""

from html import escape

import altair as alt
import ipywidgets as widgets
import pandas as pd

from fishlab.apps.dashboard import Dashboard, View, note, numbers_table
from fishlab.apps.game_stock import COLLAPSE_PENALTY, LAST_YEAR, PAST_YEARS, YEARS, Game
from fishlab.charts.basic import coloured_lines
from fishlab.charts.style import BLUE, INK, PALETTE, Chart, finish, level, time_axis
from fishlab.language import again, tr
from fishlab.results import readable

PANEL = {"width": 420, "height": 280}


class GameApp(Dashboard):
    """Set each year's catch on a hidden stock. The truth stays in the kernel until the end."""

    def __init__(self, seed: int = 1) -> None:
        super().__init__()
        self.title = tr("Be the manager")
        add = self.controls
        add.heading(tr("Your decision"))
        add.slider("catch", tr("Catch limit (t)"), 0, 0, 100, 10)
        add.button("fish", tr("Fish this year"))
        add.heading(tr("One number, one stock for the whole room"))
        add.add(
            "seed", tr("Stock number"), widgets.BoundedIntText(seed, min=0, max=max(seed, 10**6))
        )
        add.button("restart", tr("Start again with this stock"))
        self._begin()
        self.start()

    def _begin(self) -> None:
        self.game = Game(self.controls["seed"])
        self.catches: list[float] = []
        past = self.game.seen([])["catch"]
        with self.controls.quiet():
            self.controls.widgets["catch"].max = round(2 * past.max(), -2)
        self.controls.set(catch=round(past.iloc[-1], -1))

    def view(self, changed: str | None) -> View:
        if changed == "restart":
            self._begin()
        elif changed == "fish" and len(self.catches) < YEARS:
            self.catches.append(self.controls["catch"])
        self.over = len(self.catches) == YEARS
        self.controls.widgets["fish"].disabled = self.over
        return self._ending() if self.over else self._turn()

    def _turn(self) -> View:
        game, year = self.game, LAST_YEAR + 1 + len(self.catches)
        seen = game.seen(self.catches).assign(msy=game.msy_guess, cpue=game.cpue_guess)
        heading = tr(
            "Stock {seed}. Set the catch for {year}: year {turn} of {years}.",
            seed=game.seed,
            year=year,
            turn=len(self.catches) + 1,
            years=YEARS,
        )
        advice = tr(
            "Your adviser guesses an MSY of {msy} t, at a CPUE of {cpue} (dashed), and may be "
            "wrong by a fifth or more. The CPUE is noisy too, and the fleet never catches exactly "
            "its limit.",
            msy=readable(round(game.msy_guess, -1)),
            cpue=readable(game.cpue_guess),
        )
        return View(
            data={
                "seen": seen,
                "plan": pd.DataFrame({"year": [year], "catch": [self.controls["catch"]]}),
            },
            html=f"<h3>{escape(heading)}</h3><p>{escape(advice)}</p>{self._scoring()}",
            layout="playing",
        )

    def _ending(self) -> View:
        runs = [self.game.rivals(), self.game.play(self.catches)]
        self.names = [name for run in runs for name in run.rules]
        paths = pd.concat(run.quantiles("b_bmsy", "catch") for run in runs)
        paths = paths[(paths["quantity"] == "b_bmsy") | (paths["time"] <= LAST_YEAR + YEARS)]
        paths = paths.pivot(
            index=["rule", "time"], columns="quantity", values="median"
        ).reset_index()
        scores = pd.concat(map(self.game.scores, runs)).sort_values("score", ascending=False)
        scores.columns = [
            tr("Score"),
            tr("Mean catch (t)"),
            tr("B/Bmsy left"),
            tr("Years collapsed"),
        ]
        heading = tr(
            "Stock {seed}: you scored {score}. The true MSY was {msy} t.",
            seed=self.game.seed,
            score=scores.loc[tr("You")].iloc[0].astype(int),
            msy=readable(self.game.msy),
        )
        luck = tr("Every rule met your luck. One game proves little; an MSE plays hundreds.")
        return View(
            data={"paths": paths},
            html=f"<h3>{escape(heading)}</h3>{numbers_table(scores.round(2), bold=tr('You'))}"
            + self._scoring()
            + note(luck),
            downloads={tr("scores"): scores, tr("projections"): paths},
            layout="over",
        )

    def _scoring(self) -> str:
        return note(
            tr(
                "The score is your mean catch as a percentage of MSY. It shrinks in proportion if "
                "you leave the stock below Bmsy, and loses {points} for each year below half of "
                "Bmsy.",
                points=COLLAPSE_PENALTY,
            )
        )

    def chart(self) -> Chart:
        return finish(alt.hconcat(*(self._truth_panels() if self.over else self._data_panels())))

    def _data_panels(self) -> list[Chart]:
        years = alt.Scale(domain=[LAST_YEAR - PAST_YEARS, LAST_YEAR + YEARS + 1], nice=False)
        x = time_axis().scale(years)
        seen = alt.Chart(alt.NamedData("seen")).encode(x=x)
        guess = alt.Chart(alt.NamedData("seen")).mark_rule(color=INK, strokeDash=[4, 3])
        plan = alt.Chart(alt.NamedData("plan")).mark_bar(color=PALETTE[1], size=11)
        bars = seen.mark_bar(color=BLUE, size=11).encode(y=alt.Y("catch:Q", title=None))
        line = seen.mark_line(color=BLUE, point={"color": BLUE}).encode(
            y=alt.Y("index:Q", title=None)
        )
        return [
            alt.layer(line, guess.encode(y="mean(cpue):Q"), title=tr("CPUE (kg/h)"), **PANEL),
            alt.layer(
                bars,
                plan.encode(x=x, y="catch:Q"),
                guess.encode(y="mean(msy):Q"),
                title=tr("Catch (t); orange: your next limit"),
                **PANEL,
            ),
        ]

    def _truth_panels(self) -> list[Chart]:
        names, source, x = [again(n) for n in self.names], alt.NamedData("paths"), time_axis("time")
        panels = []
        for quantity, title in {
            "b_bmsy": tr("The truth: B/Bmsy"),
            "catch": tr("Catch (t)"),
        }.items():
            y = alt.Y(f"{quantity}:Q", title=None)
            lines = coloured_lines(source, x, y, "rule", names, [*PALETTE[:4], BLUE], 2)
            yours = alt.Chart(source).mark_line(color=BLUE, strokeWidth=4).encode(x=x, y=y)
            yours = yours.transform_filter(alt.FieldEqualPredicate(field="rule", equal=names[-1]))
            mark = level(1 if quantity == "b_bmsy" else self.game.msy)
            panels.append(alt.layer(mark, lines, yours, title=title, **PANEL))
        return panels
