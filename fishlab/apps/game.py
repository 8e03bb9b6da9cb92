"""Be the manager: set each year's catch without seeing the stock."""

from collections.abc import Mapping
from contextlib import suppress
from html import escape

import altair as alt
import ipywidgets as widgets
import pandas as pd

from fishlab.apps.address import SEPARATOR, parsed, written
from fishlab.apps.controls import unanswered
from fishlab.apps.dashboard import Dashboard, View, led_by, note, numbers_table
from fishlab.apps.game_stock import COLLAPSE_PENALTY, LAST_YEAR, PAST_YEARS, YEARS, Game
from fishlab.apps.help import Opening
from fishlab.charts.basic import coloured_lines
from fishlab.charts.style import BLUE, INK, PALETTE, Chart, finish, level, time_axis
from fishlab.language import again, tr
from fishlab.quantities import SIMULATION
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
        self._explain()
        self._begin()
        self.start()
        add.remember("catch")
        self._first = self._position()

    def _begin(self) -> None:
        self.game = Game(self.controls["seed"])
        self.catches: list[float] = []
        past = self.game.seen([])["catch"]
        slider = self.controls.widgets["catch"]
        with self.controls.quiet(), unanswered(slider):
            slider.max = round(2 * past.max(), -2)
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
            sentence=tr(
                "The last catch rate was {rate:.0%} of your adviser's target. Your next limit "
                "is {limit:.0%} of the catch that they think can last.",
                rate=seen["index"].iloc[-1] / game.cpue_guess,
                limit=self.controls["catch"] / game.msy_guess,
            ),
            meanings={
                tr("CPUE"): SIMULATION["cpue"].help,
                tr("MSY"): tr(
                    "Maximum sustainable yield: the largest catch that a steady stock can replace "
                    "each year."
                ),
                tr("Bmsy"): tr("The stock size that gives that yield."),
            },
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
        sentence = _against_the_best(scores)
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
        caution = tr(
            "Every rule met the same random variation. One game proves little; an MSE plays "
            "hundreds."
        )
        return View(
            data={"paths": paths},
            html=f"<h3>{escape(heading)}</h3>{numbers_table(scores.round(2), bold=tr('You'))}"
            + self._scoring()
            + note(caution),
            downloads={tr("scores"): scores, tr("projections"): paths},
            layout="over",
            sentence=sentence,
            meanings={
                tr("Score"): tr(
                    "About 100 means that you took all that the stock could give, and left it "
                    "healthy."
                ),
                tr("Mean catch (t)"): tr("The catch of an average year of the game."),
                tr("B/Bmsy left"): SIMULATION["b_bmsy"].help,
                tr("Years collapsed"): tr("The years that the stock spent below half of Bmsy."),
                tr("Same catch"): tr("A rule that repeats last year's limit."),
                tr("Index ratio"): tr(
                    "A rule that moves the limit with the trend of the catch rate."
                ),
                tr("CPUE ramp"): tr(
                    "A rule that cuts hard when the catch rate is below the adviser's target."
                ),
                tr("Perfect knowledge"): tr("A rule that sees the true stock, as no manager can."),
            },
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
        if self.over:
            return finish(alt.hconcat(*self._truth_panels()))
        return finish(led_by(1, alt.hconcat(*self._data_panels())))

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

    def _position(self) -> dict[str, str]:
        played = {"played": SEPARATOR.join(map(written, self.catches))} if self.catches else {}
        return {"seed": str(self.game.seed), "catch": written(self.controls["catch"])} | played

    def settings(self) -> dict[str, str]:
        return {} if self._position() == self._first else self._position()

    def take(self, settings: Mapping[str, str]) -> list[str]:
        # The stock comes first, since it sets the range of the catches.
        taken, slider = super().take(settings), self.controls.widgets["catch"]
        self._begin()
        with suppress(KeyError, ValueError):
            self.controls.set(catch=parsed(slider, settings["catch"]))
            taken.append("catch")
        with suppress(KeyError, ValueError):
            # Any years past the last stay joined to it, and fail as a number.
            texts = settings["played"].split(SEPARATOR, YEARS - 1)
            self.catches = [parsed(slider, text) for text in texts]
            taken.append("played")
        return taken

    def _explain(self) -> None:
        self.opening = Opening(
            tr("Can you manage a stock that you cannot see better than a simple rule?"),
            tr("An invented stock, simulated with the Schaefer model."),
            tr("Cut the catch for three years. Does the catch rate recover?"),
        )
        self.controls.explain(
            catch=tr("The tonnes that the fleet may take next year."),
            fish=tr("Applies your limit and moves on one year."),
            seed=tr(
                "Each number is another stock, with its own random variation. Players who use the "
                "same number can compare scores."
            ),
            restart=tr("Drops this game, and begins the stock with the number above."),
        )


def _against_the_best(scores: pd.DataFrame) -> str:
    rules = scores.drop(tr("You"))
    you, best = scores.loc[tr("You")], rules.iloc[0]
    return tr(
        "You beat {count} of the {rules} rules. You caught {catch:.0f} t a year and left the "
        "stock at {left:.0%} of its target; the best rule, “{name}”, caught {its_catch:.0f} t "
        "and left it at {its_left:.0%}.",
        count=(rules["score"] < you["score"]).sum(),
        rules=len(rules),
        catch=you["catch"],
        left=you["left"],
        name=best.name,
        its_catch=best["catch"],
        its_left=best["left"],
    )
