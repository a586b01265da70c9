#!/usr/bin/env python3
"""Times `leakloc watch` on many districts with a year of 15-minute readings, and then on the next morning's export.

usage: districts.py LEAKLOC [DISTRICTS [HOURLY.csv]]

The districts, 500 by default, are noisy copies of the columns of a wide file of hourly flows, whose whole weeks are repeated as needed.
That file is the sample's by default.
"""
import csv
import os
import random
import shlex
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

SAMPLE = Path(__file__).parents[2] / "samples/districts/flows.csv"
DAY, DIFFERENT = 96, 20


def write_exports(folder: Path, count: int, source: Path) -> None:
    rows = list(csv.reader(source.read_text().splitlines()))[1:]
    rows, draw, steps = rows[:len(rows) // 168 * 168], random.Random(1), 366 * DAY + 1
    copies = []
    for copy in range(DIFFERENT):
        flows = [float(row[1 + copy % (len(row) - 1)] or "nan") for row in rows]
        copies.append([f"{flows[step // 4 % len(flows)] * draw.gauss(1, 0.03):.2f}".replace("nan", "") for step in range(steps)])
    names = [f"DMA-{number}" for number in range(count)]
    (folder / "districts.csv").write_text("\n".join(["name", *names]))
    for name, part in (("year", range(steps - DAY)), ("morning", range(steps - DAY, steps))):
        with open(folder / f"{name}.csv", "w") as file:
            print("time", *names, sep=",", file=file)
            for step in part:
                cells = [copy[step] for copy in copies] * (count // DIFFERENT + 1)
                file.write(f"{datetime(2024, 1, 1) + timedelta(minutes=15 * step):%Y-%m-%d %H:%M},{','.join(cells[:count])}\n")


def main(leakloc: str, count: str = "500", source: str = str(SAMPLE)) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_exports(folder, int(count), Path(source))
        for name in ("year", "morning"):
            words = ["watch", folder / "districts.csv", "--measurements", folder / f"{name}.csv", "--state", folder / "state"]
            started = time.perf_counter()
            run = subprocess.Popen([*shlex.split(leakloc), *words, "--out", folder / "out", "--quiet"], stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(run.pid, 0)
            if status:
                sys.exit(f"leakloc ended with {os.waitstatus_to_exitcode(status)}.")
            print(f"{name}: {time.perf_counter() - started:.1f} s, {usage.ru_utime + usage.ru_stime:.1f} s of processor time, "
                  f"{usage.ru_maxrss // 1024} MB")


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
