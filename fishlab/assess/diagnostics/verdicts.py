"""A checklist, and how it is shown."""

from dataclasses import dataclass
from html import escape
from typing import Any, Literal

import pandas as pd

from fishlab.language import again, tr
from fishlab.language.keyed import keyed
from fishlab.language.keys import key, worded
from fishlab.results import Result

Verdict = Literal["passed", "doubtful", "failed"]
MARKS = {"passed": ("✓", "#BFE8DA"), "doubtful": ("?", "#FBE7B5"), "failed": ("✗", "#F6CDB2")}


def verdict_name(verdict: str) -> str:
    return {"passed": tr("passed"), "doubtful": tr("doubtful"), "failed": tr("failed")}[verdict]


@dataclass(frozen=True)
class Check:
    """One question put to an assessment, what was found, and what to try if it did not pass."""

    question: str
    verdict: Verdict
    finding: str
    remedy: str = ""


def graded(passed: object, failed: object = False) -> Verdict:
    return "failed" if failed else "passed" if passed else "doubtful"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Checklist(Result):
    """The result of `checklist`. ``details`` holds the diagnostics behind its ``checks``."""

    checks: tuple[Check, ...]
    details: dict[str, Any]

    def title(self) -> str:
        verdicts: list[str] = [check.verdict for check in self.checks]
        return tr(
            "{passed} passed, {doubtful} doubtful, {failed} failed",
            **{name: verdicts.count(name) for name in MARKS},
        )

    def notes(self) -> list[str]:
        return [
            tr(
                "A tick means that one fault was looked for and not found. It does not mean that "
                "the status is right: a model can fit its data well and still misplace the stock."
            )
        ]

    def summary(self) -> pd.DataFrame:
        """``verdict``, ``finding`` and ``next`` step for each check."""
        rows = [
            (
                key(c.question),
                c.verdict,
                again(c.finding),
                again(c.remedy) * (c.verdict != "passed"),
            )
            for c in self.checks
        ]
        table = pd.DataFrame(rows, columns=["check", "verdict", "finding", "next"])
        return keyed(table.set_index("check"))

    def _repr_html_(self) -> str:
        left, rows = "text-align:left;vertical-align:top", []
        for question, verdict, finding, remedy in worded(self.summary()).itertuples():
            mark, shade = MARKS[verdict]
            advice = f"<br><i>{escape(remedy)}</i>" if remedy else ""
            rows.append(
                f'<tr><td style="{left};background:{shade};color:#222;white-space:nowrap">'
                f'{mark} {verdict_name(verdict)}</td><td style="{left};width:28%">'
                f'<b>{escape(question)}</b></td><td style="{left}">{escape(finding)}'
                f"{advice}</td></tr>"
            )
        caution = escape(self.notes()[0])
        return f"<p><b>{self.title()}.</b> {caution}</p><table>{''.join(rows)}</table>"
