"""Measure the manual's figures again, and write them in: python -m tools.figures [NAME ...]

With no names it measures all, which takes over an hour on a quiet machine. A table keeps its
figures if its run fails or lacks a peer, and the command then names it.
"""

import argparse
import subprocess
import sys
from contextlib import nullcontext

from benchmarks.room import prepared_room
from fishlab.apps.index import cards
from tools.record import record

# The tables that share a module, which takes their name.
FINDINGS = dict.fromkeys(("candidates", "reineta_loop", "shrimp"), "findings")
FINDINGS |= dict.fromkeys(("conflicts", "lengths"), "known")
BENCHMARKS = ("speed", "scaling", "refusals", "first_start", "sliders", "room", "calibration")
NAMES = (
    *BENCHMARKS,
    *FINDINGS,
    "validation",
    "peers",
    "jabba",
    "samoa",
    "length_warnings",
    "promise",
    "real_speed",
    "quick_lbspr",
)


def measure(name: str, data: str | None) -> bool:
    if name == "validation":  # It writes its own tables.
        return subprocess.call([sys.executable, "-m", "tools.validation"]) == 0
    module = [f"benchmarks.{FINDINGS[name]}", name] if name in FINDINGS else [f"benchmarks.{name}"]
    command = [sys.executable, "-X", "utf8", "-m", *module, *filter(None, [data])]
    with (
        prepared_room(len(cards()), list(cards()), port=8866)
        if name == "sliders"
        else nullcontext()
    ):
        done = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", check=False)
    print(done.stdout, flush=True)
    if done.returncode or "not measured" in done.stdout:
        return False
    record(name, done.stdout)
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    parser.add_argument("--jabba", metavar="FOLDER", help="the series of JABBA's three cases")
    parser.add_argument("--samoa", metavar="FOLDER", help="the tables of the Samoan stocks")
    parser.add_argument("--indices", metavar="TABLE", help="the stocks with their real indices")
    asked = parser.parse_args()
    if unknown := set(asked.names) - set(NAMES):
        parser.error(f"no such table: {', '.join(unknown)}")
    data, kept = {"jabba": asked.jabba, "samoa": asked.samoa}, []
    data |= dict.fromkeys(("promise", "real_speed"), asked.indices)
    for name in asked.names or NAMES:
        if (name in data and not data[name]) or not measure(name, data.get(name)):
            kept.append(name)
    if kept:
        sys.exit(f"Not measured again: {', '.join(kept)}")


if __name__ == "__main__":
    main()
