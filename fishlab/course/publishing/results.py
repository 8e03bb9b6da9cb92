"""Every setting of a published plan, simulated in advance. This is all that leaves the plan."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from fishlab import mse
from fishlab.advice import stored
from fishlab.advice.planning import CONFIRMING, check_kind, futures, plan_measures
from fishlab.advice.result import TODAY, Plan
from fishlab.course.publishing.sliders import Family, as_tested, shown
from fishlab.language import tr
from fishlab.mse.loop.real import RealData
from fishlab.mse.loop.result import FAN
from fishlab.numerics import Array
from fishlab.tables.advice import is_series

FORMAT, RULES_AT_ONCE = 1, 16
COLUMNS = ["next", "min_size", "open", "risk", "catch", "stability", "status", "effort"]
# Of the plan's settings.
KEPT = ("risk", "limit", "quantity", "kind", "years")


@dataclass(frozen=True)
class Offer:
    """One rule. ``sliders`` has each one's values in words, and ``keys`` the setting of each row.

    ``fans`` is (row, quantity, year, quantile).
    """

    description: str
    sliders: dict[str, tuple[str, ...]]
    start: dict[str, str]
    keys: tuple[str, ...]
    procedures: tuple[mse.Procedure, ...]
    table: pd.DataFrame
    fans: Array


@dataclass(frozen=True)
class Results:
    """``rivals`` are today's fishing and any rule that the plan chose. ``year`` is the advice's.

    ``relative`` names the quantities that are multiples of today's. ``made_from`` is a digest of
    the settings and the code behind all this.
    """

    offers: dict[str, Offer]
    rivals: dict[str, Offer]
    settings: dict[str, Any]
    year: int
    times: Array
    relative: tuple[str, ...]
    notes: tuple[str, ...]
    data: pd.DataFrame | None
    made_from: str

    def to_json(self) -> bytes:
        own = vars(self) | {
            part: {name: vars(offer) for name, offer in getattr(self, part).items()}
            for part in ("offers", "rivals")
        }
        return json.dumps({"format": FORMAT, "results": stored.plain(own)}).encode()

    @classmethod
    def from_json(cls, content: bytes) -> "Results | None":
        """None if they have another format or are damaged, and so must be made again."""
        try:
            whole = json.loads(content)
            own = stored.restored(whole["results"])
            for part in ("offers", "rivals"):
                own[part] = {name: Offer(**offer) for name, offer in own[part].items()}
            return cls(**own) if whole["format"] == FORMAT else None
        except (ValueError, TypeError, LookupError, AttributeError, EOFError):
            return None


def simulate(
    plan: Plan,
    data: pd.DataFrame,
    families: Mapping[str, Family],
    raw_data: bool,
    made_from: str,
    say: Callable[[str], None],
    progress: Callable[[float], None],
) -> Results:
    """On the random numbers of the plan's confirmation, so that its own settings repeat it."""
    rivals = {name: as_tested(plan, name) for name in filter(None, (TODAY, plan.chosen))}
    # The notebook may hold the code of the chosen rule, which the file lacks.
    if plan.chosen and plan.chosen in families and stored.lacks_code(plan.procedures[plan.chosen]):
        own = families[plan.chosen]
        rivals[plan.chosen] = Family(lambda _: own.make(own.start))
    wanted = [
        (name, own, own.procedures(name)) for name, own in [*families.items(), *rivals.items()]
    ]
    real, revisions = plan._continued(data)
    trial, offers = _Trial(plan, real, raw_data, dict.fromkeys(revisions)), []
    for done, parts in enumerate(wanted):
        progress(done / len(wanted))
        offers.append(trial.offer(*parts))
    progress(1)
    notes = list(plan.warnings)
    applies = plan.chosen and not stored.lacks_code(plan.procedures[plan.chosen])
    if applies and (exceptional := plan.advise(data).exceptional):
        # What was exceptional is said to the author alone, since it quotes the data.
        trial.cautions |= dict.fromkeys(exceptional)
        notes.insert(0, tr("The latest data fall outside what the plan was tested for."))
    if real.last_year > plan.last_year:
        notes.append(
            tr(
                "The advice uses data up to {last}. The futures are those tested in {first}.",
                last=real.last_year,
                first=plan.last_year,
            )
        )
    for caution in trial.cautions:
        say(caution)
    settings = {name: plan.settings[name] for name in KEPT}
    settings |= {"last_year": plan.last_year, "replicates": trial.replicates}
    if plan.chosen:
        worst = plan.risks[plan.chosen]
        settings |= {"worst_case": worst.idxmax(), "worst_risk": worst.max()}
    return Results(
        offers=dict(zip(families, offers, strict=False)),
        rivals=dict(zip(rivals, offers[len(families) :], strict=True)),
        settings=settings,
        year=real.last_year + 1 + plan.settings["lag"],
        times=trial.times,
        relative=trial.relative,
        notes=tuple(notes),
        data=pd.DataFrame(data.to_dict()).rename_axis(data.index.name) if raw_data else None,
        made_from=made_from,
    )


class _Trial:
    def __init__(
        self, plan: Plan, real: RealData, raw_data: bool, cautions: dict[str, None]
    ) -> None:
        self.plan, self.real, self.cautions = plan, real, cautions
        self.quantity, years = plan.settings["quantity"], plan.settings["years"]
        self.replicates = CONFIRMING * plan.settings["replicates"]
        self.measures = plan_measures(self.quantity, plan.settings["limit"], plan.last_year, years)
        self.measures["status"] = replace(
            mse.mean(self.quantity), window=self.measures["risk"].window
        )
        self.relative: tuple[str, ...] = tuple(plan.units())
        if is_series(plan.data) and plan.settings["index"] in (None, "biomass"):
            self.relative = ("effort",)
        # The past would give the catches away. From lengths it is only an assumed steady state.
        past = plan.futures["time"].min() if raw_data and is_series(plan.data) else np.inf
        self.times = np.arange(min(past, plan.last_year + 1), plan.last_year + 1 + years, 1.0)

    def offer(self, name: str, family: Family, procedures: dict[str, mse.Procedure]) -> Offer:
        if (skipped := np.prod([*map(len, family.values.values())]) - len(procedures)) > 0:
            self.cautions[
                tr(
                    "“{name}” makes no rule at {count} settings, which show no result.",
                    name=name,
                    count=skipped,
                )
            ] = None
        ordered = sorted(procedures.items(), key=lambda item: repr(item[1].schedule))
        parts = []
        for _, group in groupby(ordered, lambda item: item[1].schedule):
            own = [(f"{name} ({key})" if key else name, each) for key, each in group]
            batches = [own[i : i + RULES_AT_ONCE] for i in range(0, len(own), RULES_AT_ONCE)]
            parts += [self._rows(dict(batch)) for batch in batches]
        tables, fans = zip(*parts, strict=True)
        return Offer(
            description=family.description,
            sliders={n: tuple(shown(n, v) for v in own) for n, own in family.values.items()},
            start={n: shown(n, value) for n, value in family.start.items()},
            keys=tuple(key for key, _ in ordered),
            # An estimator holds draws of the stock.
            procedures=tuple(replace(each, estimator=None) for _, each in ordered),
            table=pd.concat(tables, ignore_index=True).reindex(columns=COLUMNS),
            fans=np.concatenate(fans).astype(np.float32),
        )

    def _rows(self, rules: dict[str, mse.Procedure]) -> tuple[pd.DataFrame, Array]:
        plan, name = self.plan, next(iter(rules))
        advice = pd.DataFrame([self._advice(*rule) for rule in rules.items()], list(rules))
        past = plan.futures[
            (plan.futures["rule"] == TODAY) & (plan.futures["time"] <= plan.last_year)
        ]
        if plan.stocks and not stored.lacks_code(rules[name]):
            table, fans = self._simulated(rules)
        else:
            table, fans = plan.table.loc[[name]].drop(columns="next"), plan.futures
            self.cautions[_lacking(plan, name)] = None
        fans = fans[fans["time"] > plan.last_year]
        fans = pd.concat([fans, *(past.assign(rule=rule) for rule in rules)])
        axes: list[Any] = [list(rules), [self.quantity, "catch"], self.times]
        fans = fans.set_index(["rule", "quantity", "time"]).reindex(
            pd.MultiIndex.from_product(axes)
        )
        return (
            advice.join(pd.DataFrame(table).rename(columns={"aav": "stability"})),
            fans[list(FAN)].to_numpy().reshape(*map(len, axes), -1),
        )

    def _advice(self, name: str, procedure: mse.Procedure) -> dict[str, float]:
        plan = self.plan
        if stored.lacks_code(procedure):
            return (
                {"next": plan.table.at[name, "next"]}
                if self.real.last_year == plan.last_year
                else {}
            )
        advice = procedure.applied(self.real, plan.last_year, name)
        check_kind(name, advice.kind, plan.settings["kind"])
        return {"next": advice.value, "min_size": advice.min_size, "open": advice.open}

    def _simulated(self, rules: dict[str, mse.Procedure]) -> tuple[pd.DataFrame, pd.DataFrame]:
        models, years = mse.ModelSet(**self.plan.stocks), self.plan.settings["years"]
        seed = (self.plan.seed or 0) + 1
        run = mse.simulate(models, rules, years=years, replicates=self.replicates, seed=seed)
        self.cautions |= dict.fromkeys(run.warnings)
        table, effort = mse.performance(run, self.measures), run["effort"]
        table["catch"] *= models.steps_per_year
        if self.relative == ("effort",):
            today = effort[..., run.history - 1, None]
            effort = effort / np.where(today > 0, today, np.nan)
        table["effort"] = effort[..., run.history :].mean(axis=(1, 2))
        return table, futures(run, self.quantity, models.steps_per_year)


def _lacking(plan: Plan, name: str) -> str:
    if not plan.stocks:
        return tr(
            "This plan's file has no operating models, so its rules are shown as they were tested, "
            "with no sliders and no income. Make the plan again to have them."
        )
    return tr(
        "“{name}” is shown as it was tested, with no sliders and no income, since a saved plan "
        "holds no code. To have them, put it in the notebook's rules and publish again.",
        name=name,
    )
