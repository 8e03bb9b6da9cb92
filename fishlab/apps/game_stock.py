"""The hidden stock of the manager's game, and the score."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fishlab import mse, require
from fishlab.language import tr
from fishlab.mse.loop.protocols import Estimator, Rule

PAST_YEARS, YEARS, LAST_YEAR = 12, 15, 2025
PROCESS_SD, INDEX_SD, IMPLEMENTATION_SD, ADVISER_SD = 0.4, 0.2, 0.1, 0.2
COLLAPSE_PENALTY = 3


class Game:
    """A Schaefer stock that a growing fleet has fished for 12 years. The seed fixes every error.

    ``msy_guess`` and ``cpue_guess`` are an adviser's estimates, each some 20% off. The player and
    the rules get the same ones.
    """

    def __init__(self, seed: int) -> None:
        self.seed = require.whole("seed", seed, at_least=0)
        rng = np.random.default_rng(self.seed)
        r, k, q = rng.uniform([0.35, 3000, 0.005], [0.8, 12_000, 0.02])
        pressure = r / 2 * np.linspace(0.3, rng.uniform(1.1, 1.9), PAST_YEARS)
        past = mse.simulate(
            mse.BiomassModel(r, k, 0.9 * k, process_sd=PROCESS_SD),
            {"fleet": lambda data: mse.Advice("f", pressure[data.managed_years])},
            years=PAST_YEARS,
            replicates=1,
            seed=rng,
        )
        B, C = past["biomass"][0, 0, 1:], past["catch"][0, 0, 1:]
        self.model = mse.BiomassModel(
            r, k, B[-1], q, C[-1], PROCESS_SD, LAST_YEAR, past_biomass=B[:-1], past_catch=C[:-1]
        )
        self.msy = r * k / 4
        self.msy_guess, self.cpue_guess = np.array([self.msy, q * k / 2]) * rng.lognormal(
            0, ADVISER_SD, 2
        )

    def _run(
        self, rules: Mapping[str, Rule], estimators: Mapping[str, Estimator]
    ) -> mse.Simulation:
        return mse.simulate(
            self.model,
            rules,
            estimator=estimators,
            observation=mse.Observation(INDEX_SD),
            implementation=mse.Implementation(IMPLEMENTATION_SD),
            # One more year shows what the last catch left behind.
            years=YEARS + 1,
            replicates=1,
            seed=self.seed,
        )

    def play(self, catches: Sequence[float]) -> mse.Simulation:
        """The whole game under these catches, and no fishing in the years not yet decided."""
        plan = [*catches, *[0.0] * (YEARS + 1)]
        return self._run(
            {tr("You"): lambda data: mse.Advice("catch", plan[data.managed_years])}, {}
        )

    def seen(self, catches: Sequence[float]) -> pd.DataFrame:
        """All that the player knows: ``catch`` and ``index`` by ``year``."""
        run, known = self.play(catches), PAST_YEARS + len(catches)
        columns = {name: run.observed[name][0, 0, :known] for name in ("catch", "index")}
        return pd.DataFrame({"year": run.times[:known]} | columns)

    def rivals(self) -> mse.Simulation:
        def ramp(data: mse.Data) -> mse.Advice:
            status = data.index[:, -2:].mean(axis=1) / self.cpue_guess
            return mse.Advice("catch", 0.9 * self.msy_guess * status * np.minimum(status, 1))

        rules: dict[str, Rule] = {
            tr("Same catch"): lambda data: mse.Advice("catch", data.current("catch")),
            tr("Index ratio"): mse.IndexRatioRule(),
            tr("CPUE ramp"): ramp,
            tr("Perfect knowledge"): mse.ControlRule(target=0.9),
        }
        return self._run(rules, {tr("Perfect knowledge"): mse.PerfectKnowledge()})

    def scores(self, run: mse.Simulation) -> pd.DataFrame:
        """100 × mean catch/MSY × the B/Bmsy left (up to 1), less 3 for each year below Bmsy/2."""
        played = slice(run.history, run.history + YEARS)
        catch, left = run["catch"][:, 0, played].mean(axis=1), run["b_bmsy"][:, 0, -1]
        collapsed = (run["b_bmsy"][:, 0, played] < 0.5).sum(axis=1)
        points = 100 * catch / self.msy * np.minimum(left, 1) - COLLAPSE_PENALTY * collapsed
        columns = {"score": np.maximum(points, 0).round().astype(int), "catch": catch, "left": left}
        return pd.DataFrame(columns | {"collapsed": collapsed}, pd.Index(run.rules, name="rule"))
