"""CPU time on one core against each target. Arguments choose studies; none runs them all."""

import statistics
import sys
from importlib import import_module

STUDIES = (
    "pulpo",
    "production",
    "yucatan",
    "sole",
    "reineta",
    "camaron",
    "integrated",
    "inputs",
    "design",
    "advice",
)


def main(studies: list[str]) -> None:
    print("| Work | Median, s | Slowest, s | Target, s |\n|---|---|---|---|")
    for study in studies or STUDIES:
        for case in import_module(f"benchmarks.{study}").cases():
            times = case.seconds()
            median = statistics.median(times)
            verdict = "" if median <= case.target else " **missed**"
            row = f"| {case.name} | {median:.3g} | {max(times):.3g} | {case.target:g}{verdict} |"
            print(row, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
