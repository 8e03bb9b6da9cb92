"""The industrial MSE in full, beside the shortcuts that stand in for it."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fishlab import mse, require
from fishlab.language import tr
from fishlab.mse.estimators.emulator import EmulatorFit
from fishlab.mse.loop.runner import Progress
from fishlab.results import Result
from fishlab.studies.camaron.evaluation import FULL_CHUNK, PRINTED_LINE, Evaluation, evaluate

PRINTED_SD, PRINTED_R_SQUARED = 0.2018, 0.90


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ShortcutComparison(Result):
    """The result of `compare_shortcut`.

    Attributes
    ----------
    evaluations : dict of Evaluation
        "full", and the shortcuts with the "printed" and the "refitted" emulator.
    emulator : EmulatorFit
        MESTOCK's last spawning biomass against the truth, in tonnes, over all the full runs.
    """

    evaluations: dict[str, Evaluation]
    emulator: EmulatorFit

    def title(self) -> str:
        return tr("Full MSE and shortcuts (reconstructed stock and assessment)")

    def summary(self) -> pd.DataFrame:
        """The study's indicators by scenario, rule and estimator."""
        tables = {name: one.summary() for name, one in self.evaluations.items()}
        table = pd.concat(tables, axis=1, names=["estimator"])
        return table.stack("estimator", future_stack=True)

    def shown(self) -> pd.DataFrame:
        return self.summary()["p_collapse"].unstack("estimator", sort=False)

    def emulators(self) -> pd.DataFrame:
        """Each estimator's line, and how far the status that the rule reads lies from the truth.

        ``status_bias`` and ``status_sd`` are of the logarithm of a year's mean estimate over the
        mean truth.
        """
        fit = self.emulator
        ours = [fit["intercept"], fit["slope"], fit["sd"], fit.diagnostics["r_squared"]]
        lines = {"printed": [*PRINTED_LINE, PRINTED_SD, PRINTED_R_SQUARED], "refitted": ours}
        rows = {}
        for name, evaluation in self.evaluations.items():
            errors = np.concatenate(
                [_status_errors(run) for run in evaluation.simulations.values()]
            )
            rows[name] = [*lines.get(name, [np.nan] * 4), np.nanmean(errors), np.nanstd(errors)]
        columns = ["intercept", "slope", "sd", "r_squared", "status_bias", "status_sd"]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("estimator")

    def _appendices(self) -> dict[str, pd.DataFrame]:
        return {tr("Emulator: ln(estimate) against ln(truth)"): self.emulators()}


def _status_errors(run: mse.Simulation) -> np.ndarray:
    truth = run["b_bmsy"][..., run.history - 4 : -4]
    yearly = truth.reshape(*truth.shape[:2], -1, 4).mean(axis=-1)
    return np.log(run["estimated_status"][..., run.history :: 4] / yearly).ravel()


def compare_shortcut(
    setup: str = "corrected",
    *,
    replicates: int = 10,
    progress: Progress | None = None,
    **options: Any,
) -> ShortcutComparison:
    """Run the industrial MSE with MESTOCK, fit an emulator to its trials, and run the shortcuts.

    All three meet the same recruitment and the same errors of implementation.

    Parameters
    ----------
    setup, replicates, progress
        As for `evaluate`. The report fitted its emulator to 10 trials.
    **options
        Other arguments of `evaluate`, such as ``scenarios``, ``rules`` and ``executor``.

    Examples
    --------
    >>> found = compare_shortcut(replicates=2, scenarios={"base": (1, 1)})
    >>> list(found.emulators().index)
    ['full', 'printed', 'refitted']
    """
    seed = require.resolve_seed(options.pop("seed", 1))
    run = partial(
        evaluate, setup=setup, replicates=replicates, chunk=FULL_CHUNK, seed=seed, **options
    )
    full = run(estimator="mestock", progress=progress)
    trials = [
        (
            one["biomass"][..., one.history - 1 : -1 : 4],
            one["estimated_biomass"][..., one.history :: 4],
        )
        for one in full.simulations.values()
    ]
    emulator = mse.fit_emulator(*np.swapaxes(trials, 0, 1))
    fmsy, bmsy, _ = full.conditioning.reference
    refitted = emulator.emulator(fmsy, bmsy=bmsy, window=4)
    shortcuts = {"printed": run(estimator="emulator"), "refitted": run(estimator=refitted)}
    return ShortcutComparison(
        evaluations={"full": full} | shortcuts,
        emulator=emulator,
        settings=full.settings,
        seed=seed,
        warnings=full.warnings + emulator.warnings,
    )
