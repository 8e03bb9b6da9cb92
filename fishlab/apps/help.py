"""What explains an app. It is plain HTML, so it opens by touch or keyboard and survives export."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape

from fishlab.language import again, tr


@dataclass(frozen=True)
class Opening:
    """What a page says first: the question it answers, its source, and one thing to try."""

    question: str
    source: str
    attempt: str

    def html(self) -> str:
        parts = {tr("Try this:"): self.attempt, tr("Source:"): self.source}
        lines = (f"<p><b>{name}</b> {escape(again(text))}</p>" for name, text in parts.items())
        return f"<h2>{escape(again(self.question))}</h2>{''.join(lines)}"


def question_mark(label: str, text: str) -> str:
    """The “?” beside a control, which unfolds its help."""
    name = escape(tr("Help: {label}", label=label))
    return (
        f'<details><summary aria-label="{name}">?</summary><p>{escape(again(text))}</p></details>'
    )


def glossary(meanings: Mapping[str, str]) -> str:
    """A line that unfolds the meaning of each indicator, by its label."""
    entries = "".join(
        f"<dt>{escape(again(label))}</dt><dd>{escape(again(text))}</dd>"
        for label, text in meanings.items()
    )
    summary = f"<summary>{tr('What do these charts and numbers mean?')}</summary>"
    return entries and f'<details class="fishlab-glossary">{summary}<dl>{entries}</dl></details>'
