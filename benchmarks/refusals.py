"""CPU time and peak memory of refusing files that are too large, each in a process of its own."""

import subprocess
import sys
import tempfile
from pathlib import Path

import openpyxl

READ = """
import resource, sys, time
import fishlab as fl
start = time.process_time()
try:
    fl.read_series(sys.argv[1])
except fl.InputError:
    print(time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""


def series(path: Path, years: int) -> None:
    rows = (f"{1 + i % years},{i % 977 + 0.5},{1 + i % 13 / 7:.3f}\n" for i in range(400_000))
    path.write_text("year,catch,index\n" + "".join(rows))


def far_cells(path: Path) -> None:
    book = openpyxl.Workbook()
    for row in range(1, 3001):
        book.active.cell(row, 16_384).number_format = "0.00"
    book.save(path)


FILES = {
    "400,000 years": lambda path: series(path, 400_000),
    "400,000 rows that repeat 100 years": lambda path: series(path, 100),
    "20 MB of newlines": lambda path: path.write_bytes(b"\n" * 20_000_000),
    "20 MB of commas": lambda path: path.write_bytes(b"," * 20_000_000),
    "A workbook with 3,000 empty cells in column XFD": far_cells,
}


def main() -> None:
    print("| File | Refused in, s | Process's peak, MB |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, write in FILES.items():
            write(path := Path(folder, "table"))
            done = subprocess.run(
                [sys.executable, "-c", READ, path], capture_output=True, check=True
            )
            seconds, megabytes = map(float, done.stdout.split())
            print(f"| {name} | {seconds:.2f} | {megabytes:.0f} |")


if __name__ == "__main__":
    main()
