"""Telling users what went wrong in their rule, and on which of their lines."""

import linecache
import sysconfig
from difflib import get_close_matches
from traceback import walk_tb
from types import CodeType, FrameType
from typing import Any

from fishlab.errors import InputError
from fishlab.language import joined, tr

LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


class NoAdviceError(InputError):
    """A rule ran to its end, and returned something else."""


def uses_if_on_many(error: Exception) -> bool:
    return "truth value of an array" in str(error)


def explained(error: Exception, rule: Any) -> str:
    """The error as Python words it, any remedy, and under them the user's line."""
    steps = list(walk_tb(error.__traceback__))
    parts = [error.args[0] if isinstance(error, InputError) else f"{type(error).__name__}: {error}"]
    if uses_if_on_many(error):
        parts = [
            tr(
                "It uses 'if' on all replicates at once. Write @mse.one_replicate on the line "
                "above its def, or choose with np.where(condition, a, b)."
            )
        ]
    elif meant := _meant(error, steps[-1][0]):
        parts = [parts[0].rstrip(".") + ".", tr("Did you mean {name!r}?", name=meant[0])]
    places = [(frame.f_code, line) for frame, line in steps if _is_users(frame)]
    if isinstance(error, NoAdviceError):
        places = _last_line(rule)
    return joined([joined(parts, " "), *(_shown(*place) for place in places[-3:])], "\n")


def _meant(error: Exception, frame: FrameType) -> list[str]:
    """Python adds this hint only as it prints a traceback."""
    if isinstance(error, NameError):
        known = [*frame.f_locals, *frame.f_globals, *frame.f_builtins]
    elif isinstance(error, AttributeError):
        known = dir(error.obj)
    else:
        return []
    return get_close_matches(
        error.name or "", [name for name in known if name != error.name], 1, 0.7
    )


def _is_users(frame: FrameType) -> bool:
    ours = frame.f_globals.get("__name__", "").partition(".")[0] == "fishlab"
    return not ours and not frame.f_code.co_filename.startswith(LIBRARIES)


def _last_line(rule: Any) -> list[tuple[CodeType, int]]:
    while hasattr(rule, "rule"):
        rule = rule.rule
    code = getattr(rule, "__code__", None) or getattr(type(rule).__call__, "__code__", None)
    return [(code, max(line or 0 for *_, line in code.co_lines()))] if code else []


def _shown(code: CodeType, line: int) -> str:
    return tr(
        "  Line {line}, in {function}:  {code}",
        line=line,
        function=code.co_name,
        code=linecache.getline(code.co_filename, line).strip() or "…",
    )
