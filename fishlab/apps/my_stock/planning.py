"""The second tab: from the objectives to a plan, next year's number and the catch options."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import ipywidgets as widgets

import fishlab as fl
from fishlab import require
from fishlab.advice.result import Plan
from fishlab.analysis import advice_parts
from fishlab.analysis.cards import any_of
from fishlab.analysis.drawings import Drawings
from fishlab.analysis.figures import units
from fishlab.analysis.management import Management
from fishlab.analysis.methods import Analysis
from fishlab.analysis.tabulation import paragraph
from fishlab.apps.controls import Controls
from fishlab.apps.dashboard import Status, note
from fishlab.apps.my_stock import helps
from fishlab.apps.my_stock.form import typed
from fishlab.apps.my_stock.record import Record, Request
from fishlab.apps.my_stock.results import notice, outdated
from fishlab.apps.page import styled
from fishlab.errors import InputError, attempt
from fishlab.io.account import kind_of
from fishlab.language import again, for_visitors, input_error, tr
from fishlab.language.keys import worded
from fishlab.results import warnings_html

OBJECTIVES = ("limit", "limit_spr", "risk", "max_change", "interval", "kind", "lag", "last_advice")


def _shares(*shares: float) -> dict[float, str]:
    return {share: f"{share:.0%}" for share in shares}


def _title(text: str) -> str:
    return f"<h3>{text}</h3>"


def _asked_of(analysis: Analysis) -> list[str]:
    """The objectives that apply. Lengths have an SPR for a limit, unless a series joins them."""
    models = attempt(lambda: analysis.models) if analysis.card.also in analysis.settings else None
    if analysis.card.kind != "series" and getattr(models, "QUANTITY", "spr") == "spr":
        left_out = {"limit", "kind", "last_advice"}
    else:
        left_out = {"limit_spr"} if analysis.card.projects or models else {"limit_spr", "kind"}
    return [name for name in OBJECTIVES if name not in left_out]


class Planning:
    """Calls ``on_change("plan")`` for its button, and ``on_change("objectives")`` for the rest."""

    def __init__(
        self, on_change: Callable[[str], None], record: Callable[[], Record], status: Status
    ) -> None:
        self.record, self.status = record, status
        self.controls = add = Controls(lambda n: on_change(n if n == "plan" else "objectives"))
        add.add("basis", tr("From the fit of"), widgets.Dropdown())
        plans = {"saved": tr("The workbook's"), "new": tr("A new one")}
        add.choice("follow", tr("Plan to follow"), plans, "saved")
        self.title = add.heading(tr("Your objectives"))
        limits = {
            share: tr("{share:.0%} of Bmsy", share=share) for share in (0.25, 0.4, 0.5, 0.8, 1.0)
        }
        add.choice("limit", tr("Keep the stock above"), limits, 0.5)
        add.choice("limit_spr", tr("Keep the SPR above"), _shares(0.1, 0.2, 0.3, 0.4), 0.2)
        add.choice("risk", tr("Risk accepted"), _shares(0.05, 0.1, 0.2, 0.3, 0.5), 0.1)
        caps = _shares(0.1, 0.15, 0.2, 0.3, 0.5) | {0.0: tr("No cap")}
        add.choice("max_change", tr("Largest change"), caps, 0.2)
        add.choice("interval", tr("Years between decisions"), {n: str(n) for n in (1, 2, 3, 5)}, 1)
        add.choice("kind", tr("Manage by"), {"catch": tr("Catch"), "effort": tr("Effort")}, "catch")
        lags = {0: tr("The year after the data"), 1: tr("Two years after the data")}
        add.choice("lag", tr("Advice is for"), lags, 0)
        add.add("last_advice", tr("TAC or effort in force"), widgets.Text(continuous_update=False))
        add.button("plan", tr("Make the plan"))
        add.add("candidate", tr("Rule to apply"), widgets.Dropdown())
        add.add("catches", tr("Other catches to compare"), widgets.Text(continuous_update=False))
        add.explain(**helps.PLAN)
        add.remember("basis", "follow", "candidate")
        self.text = styled(widgets.HTML(), "part-advice", "fishlab-parts")

    def restore(self, boxes: Mapping[str, str], plan: Plan | None) -> list[str]:
        """Go back to the start but for a workbook's boxes; returns the names of those left out."""
        taken = self.controls.restore(boxes)
        self.controls.set(follow="saved")
        self._offer_candidates(plan)
        if (name := boxes.get("candidate")) in (plan.procedures if plan else ()):
            self.controls.set(candidate=name)
            taken.append("candidate")
        return [self.controls.labels.get(name, name[:30]) for name in boxes if name not in taken]

    def _offer(self, name: str, options: Mapping[str, str], value: str | None) -> None:
        menu = self.controls.widgets[name]
        with self.controls.quiet(), menu.hold_sync():
            menu.options = [(str(again(text)), code) for code, text in options.items()]
            menu.value = value

    def _offer_candidates(self, plan: Plan | None) -> None:
        names = {str(name): worded(name) for name in (plan.procedures if plan else ())}
        first = tr("The plan's choice") if plan and plan.chosen else "–"
        chosen = self.controls["candidate"]
        self._offer("candidate", {"": first} | names, chosen if chosen in names else "")

    def choose(self, fitted: Analysis) -> None:
        """A new fit becomes the basis, unless a plan rests on another."""
        if fitted.card.plans and not self.record().made:
            self._offer("basis", {fitted.method: ""}, fitted.method)

    def _basis(self, current: Mapping[str, Analysis]) -> Analysis | None:
        able = {name: each for name, each in current.items() if each.card.plans}
        return able.get(self.controls["basis"]) or next(reversed(able.values()), None)

    def _objectives(self, analysis: Analysis) -> dict[str, Any]:
        """The arguments of `fishlab.plan`."""
        boxes = self.controls
        found = {name.removesuffix("_spr"): boxes[name] for name in _asked_of(analysis)}
        found["max_change"] = found["max_change"] or None
        limit = typed(boxes.labels["last_advice"], found.pop("last_advice", ""), "number")
        found |= {} if limit is None else {"last_advice": limit}
        return found | {"seed": analysis.fit.seed or 0}

    def make(self, current: Mapping[str, Analysis]) -> None:
        if not (analysis := self._basis(current)):
            return
        self.status.name_of = self._name_of
        objectives, progress = self._objectives(analysis), self.status.bar(tr("Testing the rules…"))
        plan = fl.plan(analysis.models, progress=progress, **objectives)
        self.record().made = analysis, objectives, plan
        self._offer("candidate", {"": ""}, "")

    def _management(self, record: Record, current: Mapping[str, Analysis]) -> Management:
        """All that the boxes and the current fits stand for."""
        found = Management(self._basis(current))
        for add in (self._plan, self._advice, self._bridge, self._options):
            try:
                found = add(found, record)
            except InputError as error:
                found = replace(found, problems=(*found.problems, error.args[0]))
        candidate = self.controls["candidate"] if found.plan else ""
        boxes = self.controls.settings() | ({"candidate": candidate} if candidate else {})
        return replace(found, boxes=boxes)

    def _follows_saved(self, record: Record) -> bool:
        return record.saved_plan is not None and self.controls["follow"] == "saved"

    def _plan(self, found: Management, record: Record) -> Management:
        if self._follows_saved(record):
            return replace(found, plan=record.saved_plan)
        if not record.made:
            return found
        analysis, objectives, plan = record.made
        current = analysis is found.analysis and objectives == self._objectives(analysis)
        return replace(found, plan=plan, objectives=objectives) if current else found

    def _advice(self, found: Management, record: Record) -> Management:
        if not (plan := found.plan):
            return found
        self._offer_candidates(plan)
        if not (candidate := self.controls["candidate"] or plan.chosen):
            return found
        if (data := record.held.get(kind_of(plan.data))) is None:
            raise input_error("Upload the data that this plan follows, with their new years.")
        return replace(
            found, data=data, advice=record.once("advice", Plan.advise, plan, data, candidate)
        )

    def _bridge(self, found: Management, record: Record) -> Management:
        if not (now := found.analysis):
            return found
        alike = {
            name: r for name, r in record.last_year.items() if kind_of(r.data) == now.card.kind
        }
        then = alike.get(now.method) or next(reversed(alike.values()), None)
        if then is None or then.data.equals(now.data):
            return found

        def bridged(then: Request, now: Analysis) -> tuple[Analysis, Any]:
            progress = self.status.bar(tr("Comparing with the workbook's assessment…"))
            earlier = record.once("earlier", Request.run, then)
            return earlier, fl.bridge(earlier.fit, now.fit, progress=progress)

        earlier, bridge = record.once("bridge", bridged, then, now)
        return replace(found, earlier=earlier, bridge=bridge)

    def _options(self, found: Management, record: Record) -> Management:
        if not (found.analysis and found.analysis.track_record):
            return found
        label = self.controls.labels["catches"]
        named = typed(label, self.controls["catches"], "list") or ()
        catches = tuple(require.number(label, catch, at_least=0) for catch in named)
        if isinstance(options := found.analysis.options(catches), InputError):
            raise options
        return replace(found, catches=catches, options=options)

    def _write_boxes(
        self, record: Record, current: Mapping[str, Analysis], found: Management
    ) -> None:
        able = {name: each.card.name for name, each in current.items() if each.card.plans}
        basis = found.analysis
        if basis:
            self._offer("basis", able, basis.method)
        asked = bool(basis) and not self._follows_saved(record)
        shown = dict.fromkeys((*OBJECTIVES, "plan"), False)
        if basis and asked:
            shown |= dict.fromkeys([*_asked_of(basis), "plan"], True)
        self.controls.reveal(
            **shown,
            basis=len(able) > 1,
            follow=record.saved_plan is not None,
            candidate=found.plan is not None,
            catches=bool(basis and basis.track_record),
        )
        self.title.layout.display = None if asked else "none"

    def write(
        self, record: Record, current: Mapping[str, Analysis], drawings: Drawings
    ) -> Management:
        """The number first, then what it rests on. Returns all of it that is up to date."""
        found = self._management(record, current)
        self._write_boxes(record, current, found)
        named, plan = units(*record.held.values()), found.plan
        with for_visitors(self._name_of):
            parts = [self._next_step(record, found), *map(notice, found.problems)]
        tested = drawings.plan(plan, plan.units(named)) if plan else ""
        if plan and found.advice:
            parts.append(advice_parts.advice_html(found.advice, plan, plan.units(named)))
            parts.append(warnings_html(plan.warnings))
            title = _title(tr("How the rules were tested and compared"))
            parts.append(f"<details><summary>{title}</summary>{tested}</details>")
        elif record.made and not plan:
            stale = drawings.plan(last := record.made[-1], last.units(named))
            parts.append(outdated(stale, self.controls.labels["plan"]))
        else:
            parts.append(tested)
        if bridge := found.bridge:
            parts += [_title(tr("Since the earlier assessment")), drawings.bridge(bridge, named)]
        if options := found.options:
            parts += [_title(tr("Catch options")), advice_parts.options_html(options, named)]
            parts.append("" if found.objectives else warnings_html(options.warnings))
        self.text.value = "".join(parts)
        return found

    def _name_of(self, code: str) -> str:
        return self.controls.labels.get(code, code)

    def _next_step(self, record: Record, found: Management) -> str:
        if found.plan and not found.objectives:
            return note(tr("This is the workbook's plan.") if found.analysis else helps.SAVED_PLAN)
        if basis := found.analysis:
            origin = tr("From this fit: {method}.", method=basis.card.name)
            return note(origin) + ("" if record.made else paragraph(helps.NO_PLAN))
        if any(each.card.plans for _, each in record.fits.values()):
            return notice(tr("The fit that supplies the stock is out of date. Fit it again."))
        methods = any_of(lambda card: card.plans)
        return note(tr("Fit {methods} first: it supplies the stock.", methods=methods))
