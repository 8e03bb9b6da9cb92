"""Fish a sole stock, measure a sample, and see what the length methods make of it."""

from collections.abc import Mapping

import altair as alt
import numpy as np
import pandas as pd

import fishlab as fl
from fishlab.apps.dashboard import Dashboard, View, led_by, note, numbers_table
from fishlab.apps.help import Opening
from fishlab.charts.lengths import composition_rows, histogram
from fishlab.charts.style import BLUE, GREY, INK, RED, Chart, finish
from fishlab.language import tr
from fishlab.studies import setup_name, sole
from fishlab.studies.sole import stock

SAMPLES = 100
TOP_FM = 6


class SoleApp(Dashboard):
    """Fish a sole stock, measure a sample, and compare LBI and LBSPR with the truth."""

    def __init__(
        self, conditions: sole.Conditions | None = None, *, f: float = 0.3, seed: int = 1
    ) -> None:
        super().__init__()
        self.title, self.seed = tr("Sole: what lengths can tell"), seed
        given, add = conditions or sole.Conditions(), self.controls
        add.heading(tr("The simulated fishery"))
        add.setup(given.setup)
        add.slider("f", tr("True F (per year)"), f, 0.02, 1.3, 0.02)
        add.slider("gear_length", tr("Selection at (cm)"), given.gear_length, 16, 36, 1)
        add.slider("dome", tr("Dome of the gear"), given.dome, 0, 0.95, 0.05)
        add.heading(tr("The analyst"))
        add.slider("linf", tr("Assumed Linf (cm)"), given.linf, 39.9, 59.9, 0.3)
        add.slider("mk", tr("Assumed M/K"), given.mk, 0.6, 2.7, 0.03)
        add.slider("sample_size", tr("Fish measured"), given.sample_size or 1000, 50, 5000, 50)
        add.button("resample", tr("Take another sample"))
        self._first_seed = seed
        self._explain()
        self.start()

    def view(self, changed: str | None) -> View:
        chosen = self.controls
        self.seed += changed == "resample"
        names = ("setup", "linf", "mk", "gear_length", "dome")
        case, F = sole.Conditions(**{name: chosen[name] for name in names}), chosen["f"]
        rng = np.random.default_rng(self.seed)
        counts = rng.multinomial(int(chosen["sample_size"]), case.equilibrium_lengths(F), SAMPLES)
        sample = pd.DataFrame({tr("Sample"): counts[0]}, pd.Index(case.midpoints, name="length"))
        fit = fl.lbspr(
            sample, case.linf, case.mk, stock.L50, stock.L95, at_midpoints=case.at_midpoints
        )
        lights = fl.lbi(sample, case.linf, stock.L50, case.mk).traffic_lights()
        cloud = pd.DataFrame(case.assess(counts))[["fm", "spr"]]
        truth = case.truth(np.append(F, np.linspace(0, 2, 41)))
        curve = pd.DataFrame({name: truth[name] for name in ("fm", "spr")})

        estimate = fit.estimates.iloc[0]
        columns = [tr("Truth"), tr("Estimate"), tr("Lower 95%"), tr("Upper 95%")]
        rows = {
            label: [curve[name][0], *estimate[[name, f"{name}_lower", f"{name}_upper"]]]
            for name, label in (("spr", tr("SPR")), ("fm", "F/M"))
        }
        table = pd.DataFrame(rows, columns).T
        marks = pd.concat([curve[:1], cloud[:1]]).assign(role=columns[:2])
        about = tr(
            "Simulated stock at equilibrium, {setup} set-up. True Linf is 48.9 cm and Fmsy is "
            "near 0.3. Blue points: {count} other samples. Grey: the truth at other F.",
            setup=setup_name(case.setup),
            count=SAMPLES - 1,
        )
        remarks = [about, *fit.warnings]
        if case.setup == "report":
            remarks[1:1] = [
                tr("This set-up takes the mean F of ages 1–3 as the true F."),
                tr(
                    "LBSPR estimates the F/M of fully selected fish, which here is {ratio:.2f}.",
                    ratio=F * case.population.vulnerability.max() / stock.M,
                ),
            ]
        return View(
            data={
                "lengths": composition_rows(fit.lengths, fit.predicted()),
                "cloud": cloud[1:].clip(upper=TOP_FM),
                "curve": curve[1:],
                "marks": marks.assign(fm=marks["fm"].clip(upper=TOP_FM)),
            },
            html=f'<div class="fishlab-lights">{lights._repr_html_()}</div>'
            + numbers_table(table)
            + "".join(map(note, remarks)),
            downloads={tr("lengths"): sample, tr("estimates"): table.assign(setup=case.setup)},
            sentence=tr(
                "Fishing leaves this stock {truth:.0%} of the eggs that it would lay unfished "
                "(its SPR); a usual target is 40%. This sample says {estimate:.0%}, and "
                "{count} of {samples} samples come within 5 points of the truth.",
                truth=curve["spr"][0],
                estimate=estimate["spr"],
                count=((cloud["spr"] - curve["spr"][0]).abs() < 0.05).sum(),
                samples=SAMPLES,
            ),
            meanings=_meanings(),
        )

    def chart(self) -> Chart:
        place = {
            "x": alt.X("fm:Q", title="F/M", scale=alt.Scale(domain=[0, TOP_FM])),
            "y": alt.Y("spr:Q", title=tr("SPR"), scale=alt.Scale(domain=[0, 1])),
        }
        roles, legend = [tr("Truth"), tr("Estimate")], alt.Legend(title=None, orient="top-right")
        marks = alt.Chart(alt.NamedData("marks")).mark_point(size=220, opacity=1, strokeWidth=3)
        plane = alt.layer(
            alt.Chart(alt.NamedData("curve")).mark_line(color=GREY, clip=True).encode(**place),
            alt.Chart(alt.NamedData("cloud")).mark_circle(color=BLUE, opacity=0.4).encode(**place),
            marks.encode(
                color=alt.Color(
                    "role:N", scale=alt.Scale(domain=roles, range=[RED, INK]), legend=legend
                ),
                shape=alt.Shape(
                    "role:N",
                    scale=alt.Scale(domain=roles, range=["diamond", "circle"]),
                    legend=legend,
                ),
                **place,
            ),
            title=tr("Estimate against truth"),
            width=380,
            height=300,
        )
        lengths = histogram(alt.NamedData("lengths"), {"length": "cm"})
        lengths = lengths.properties(
            title=tr("Lengths (bars) and fit (line)"), width=440, height=300
        )
        figure = led_by(1, alt.hconcat(lengths, plane))
        return finish(figure.resolve_legend(color="independent", shape="independent"))

    def settings(self) -> dict[str, str]:
        later = self.seed - self._first_seed
        return super().settings() | ({"sample": str(later + 1)} if later else {})

    def take(self, settings: Mapping[str, str]) -> list[str]:
        text = settings.get("sample", "")
        number = int(text) if text.isdecimal() and len(text) < 7 else 0
        self.seed = self._first_seed + max(number - 1, 0)
        return super().take(settings) + ["sample"] * (number > 0)

    def _explain(self) -> None:
        self.opening = Opening(
            tr("Can the sizes of the fish in the catch tell whether a stock is overfished?"),
            tr("del Río Ares (2023), Iberian sole; the stock here is simulated."),
            tr("Lower “Assumed Linf” to 44 cm. Does measuring more fish mend the error?"),
        )
        self.controls.explain(
            f=tr("How hard the stock is really fished. About 0.3 yields most in the long run."),
            gear_length=tr(
                "The length at which the gear keeps half of the fish that it meets. Sole mature "
                "at 26 cm."
            ),
            dome=tr(
                "The share of the largest fish that escape the gear. The methods assume none, and "
                "take missing fish for dead ones."
            ),
            linf=tr(
                "The length that the analyst thinks very old fish reach, on average. The truth is "
                "48.9 cm."
            ),
            mk=tr(
                "Natural mortality over growth rate, as the analyst assumes it. The higher it is, "
                "the fewer large fish are expected even without fishing."
            ),
            sample_size=tr(
                "More fish make samples agree with each other, but do not mend a wrong assumption."
            ),
            resample=tr("Measures other fish from the same stock, to show what chance alone does."),
        )


def _meanings() -> dict[str, str]:
    return {
        tr("SPR"): tr(
            "Spawning potential ratio: the eggs that a fish lays in its life, as a share of those "
            "it would lay with no fishing."
        ),
        "F/M": tr("Deaths by fishing for each natural death. Above 1 is heavy fishing."),
        f"{tr('Lower 95%')}, {tr('Upper 95%')}": tr(
            "The range that sampling error allows, if every assumption is right."
        ),
        "Lc/Lmat, L25/Lmat": tr(
            "The small fish in the catch, against the length at maturity. Above 1, most can breed "
            "before they are caught."
        ),
        "Lmax5/Linf": tr(
            "The largest 5% of the catch, against the length of very old fish. A low value says "
            "that few grow old."
        ),
        "Pmega": tr("The share of very large spawners in the catch."),
        "Lmean/Lopt": tr(
            "The mean length caught, against the length that gives most yield. Near 1 is best."
        ),
        "Lmean/LF=M": tr(
            "The mean length caught, against that expected under moderate fishing. Below 1 "
            "suggests overfishing."
        ),
    }
