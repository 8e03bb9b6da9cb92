"""From landing slips to weekly catch and effort."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.io.parsing.slip_rows import scan
from fishlab.language import again, input_error, tr
from fishlab.numerics.impute import predictive_mean_match
from fishlab.results import Result
from fishlab.tables.weights import resample, with_year_and_week

PENINSULA = ("Yucatan", "Campeche", "Quintana Roo")
OCTOPUS = {"maya": ("7291420H", "7291628H"), "americanus": ("7281421H", "7281629H")}
SUSPECT_FACTOR = 3


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Slips(Result):
    """The result of `read_slips`.

    Attributes
    ----------
    weeks : DataFrame
        By year and week: ``slips``, ``catch`` (kg), ``effort``, and whether that is ``suspect``.
    problems : DataFrame
        Each row that could not be used: its ``file``, ``line`` and ``reason``, and whether its
        catch was ``kept`` because only its effort was unusable.
    """

    weeks: pd.DataFrame
    problems: pd.DataFrame

    def title(self) -> str:
        return tr("Landing slips by year")

    def summary(self) -> pd.DataFrame:
        return self.weeks.groupby("year").sum()

    def seasons(
        self, weights: pd.DataFrame, *, impute: bool = False, seed: require.Seed = None
    ) -> dict[int, pd.DataFrame]:
        """One table for each year, ready for `fishlab.depletion`.

        Each week's mean weight is drawn around that of ``weights``, from `fishlab.mean_weights`.
        With ``impute``, a suspect effort is replaced by that of a sound week with a similar catch,
        and marked in the column ``imputed``.
        """
        rng, seasons = np.random.default_rng(require.resolve_seed(seed)), {}
        for year, weeks in self.weeks.groupby("year"):
            weeks = weeks.droplevel("year")
            expected = weights.reindex(weeks.index)
            mean, sd = expected["mean_weight"].to_numpy(), expected["sd"].to_numpy()
            effort = weeks["effort"]
            if impute:
                sound = effort.mask(weeks["suspect"]).to_numpy()
                filled = predictive_mean_match(weeks["catch"].to_numpy(), sound, rng, donors=3)
                effort = effort.where(np.isnan(filled), filled)
            columns = {
                "effort": effort,
                "catch": weeks["catch"],
                "mean_weight": resample(mean, sd, rng),
                "mean_weight_sd": sd,
                "imputed": effort != weeks["effort"],
            }
            seasons[int(year)] = pd.DataFrame(columns).reset_index(names="step")
        return seasons


def read_slips(
    files: str | Path | Sequence[str | Path],
    species: str | Sequence[str] = "maya",
    states: str | Sequence[str] = PENINSULA,
    *,
    effort: str = "days",
    weight: str = "live",
    weeks: tuple[int, int] | None = None,
    decimal: str | None = None,
) -> Slips:
    """Sum Avisos de Arribo, CONAPESCA's landing slips, by week.

    Parameters
    ----------
    files : path or paths
        CSV files as they are published, of any size.
    species : str or sequence
        "maya" or "americanus" for the Yucatán octopuses; or values of CLAVE ESPECIE or of
        NOMBRE ESPECIE.
    states : str or sequence
    effort : {"days", "duration"}
        DIAS EFECTIVOS or DURACION.
    weight : {"live", "landed"}
    weeks : (first, last), optional
        The season. By default each year runs from its first slip to its last. Weeks start on
        Monday, and a week without slips is a row of zeros.
    decimal : {".", ","}, optional
        Needed only when a file's weights do not show it.

    Examples
    --------
    >>> import tempfile
    >>> from fishlab.studies import yucatan
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     slips = read_slips(yucatan.synthetic_fishery().write_slips(folder))
    >>> len(slips.summary())
    22
    """
    paths = [files] if isinstance(files, str | Path) else list(files)
    codes = OCTOPUS.get(species.lower(), [species]) if isinstance(species, str) else species
    places = [states] if isinstance(states, str) else states
    effort = require.choice("effort", effort, ("days", "duration"))
    weight = require.choice("weight", weight, ("live", "landed"))
    decimal = None if decimal is None else require.choice("decimal", decimal, (".", ","))
    slips, problems, read, farmed, joined = [], [], 0, 0, 0
    elsewhere: Counter[str] = Counter()
    for path in paths:
        rows = scan(path, places, codes, effort, weight, decimal)
        slips += rows.slips
        problems += [(Path(path).name, *problem) for problem in rows.problems]
        read, farmed, joined = read + rows.read, farmed + rows.farmed, joined + rows.joined
        elsewhere += rows.elsewhere
    table = with_year_and_week(pd.DataFrame(slips, columns=["date", "catch", "effort"]))
    span = None if weeks is None else require.interval("weeks", weeks, at_least=0, at_most=53)
    outside = ~table["week"].between(*span or (0, 53))
    if outside.all():
        raise input_error(
            "No row is a usable slip of {species} in {states}. Rows read: {read}; "
            "unreadable: {bad}. Check species, states and weeks.",
            read=read,
            species=", ".join(codes),
            states=", ".join(places),
            bad=len(problems),
        )
    by_year = {int(year): _weekly(rows, span) for year, rows in table[~outside].groupby("year")}
    weekly = pd.concat(by_year, names=["year"])
    listed = pd.DataFrame(problems, columns=["file", "line", "reason", "kept"]).astype(
        {"kept": bool}
    )
    return Slips(
        weeks=weekly,
        problems=listed,
        settings={
            "species": list(codes),
            "states": list(places),
            "effort": effort,
            "weight": weight,
        },
        diagnostics={
            "rows": read,
            "slips": int((~outside).sum()),
            "rejected": int((~listed["kept"]).sum()),
            "farmed": farmed,
            "joined": joined,
        },
        warnings=(
            *_warnings(weekly, listed, int(outside.sum()), elsewhere),
            *_not_trips(farmed, joined),
        ),
    )


def _not_trips(farmed: int, joined: int) -> list[str]:
    harvest = tr("Rows left out as farmed harvest: {count}.", count=farmed)
    folios = tr(
        "Rows that continue another's folio: {count}. Their catch was added, and the trip and its "
        "effort were counted once.",
        count=joined,
    )
    return [harvest] * bool(farmed) + [folios] * bool(joined)


def _weekly(slips: pd.DataFrame, span: tuple[float, float] | None) -> pd.DataFrame:
    first, last = span or (slips["week"].min(), slips["week"].max())
    weeks = slips.groupby("week").agg(
        slips=("catch", "size"),
        catch=("catch", "sum"),
        effort=("effort", "sum"),
        timed=("effort", "count"),
    )
    weeks = weeks.reindex(pd.RangeIndex(int(first), int(last) + 1, name="week"), fill_value=0)
    # Effort per slip is steady, however much the catch rate changes.
    each = weeks["effort"] / weeks["slips"]
    usual = each.median()
    odd = (each > SUSPECT_FACTOR * usual) | (each <= usual / SUSPECT_FACTOR)
    incomplete = weeks.pop("timed") < 0.9 * weeks["slips"]
    return weeks.assign(suspect=(odd | incomplete) & (weeks["catch"] > 0))


def _warnings(
    weeks: pd.DataFrame, problems: pd.DataFrame, outside: int, elsewhere: Counter[str]
) -> list[str]:
    warnings: list[str] = []
    for kept, rows in problems.groupby("kept"):
        lines = require.listing(
            f"{row.file}:{row.line} ({again(row.reason)})" for row in rows[:4].itertuples()
        )
        warnings.append(
            tr(
                "{count} slips count towards the catch but not the effort, such as {lines}. All "
                "are in problems.",
                count=len(rows),
                lines=lines,
            )
            if kept
            else tr(
                "Rows left out as shifted or unreadable: {count}, such as {lines}. All "
                "are in problems.",
                count=len(rows),
                lines=lines,
            )
        )
    if weeks["suspect"].any():
        warnings.append(
            tr(
                "The effort is implausible or incomplete in these weeks: {weeks}. Correct the "
                "slips, or use seasons(weights, impute=True).",
                weeks=require.listing(
                    f"{year}/{week}" for year, week in weeks.index[weeks["suspect"]]
                ),
            )
        )
    if elsewhere:
        counts = require.listing(f"{state!r} ({n})" for state, n in elsewhere.most_common()[::-1])
        warnings.append(
            tr("Slips of this species under other states were left out: {states}.", states=counts)
        )
    if outside:
        warnings.append(
            tr("{count} slips fall outside the chosen weeks and were left out.", count=outside)
        )
    return warnings
