#!/usr/bin/env python3
"""Shows how time and memory grow at ten times the network, the sensors, the record and the trials. It needs Linux.

usage: growth.py LEAKLOC NEW_FOLDER [MODEL.inp ...]

The networks are street grids, which are written to the folder with the readings that are simulated on them.
A search is also timed on each model that is given, with and without sensors on its tanks and pumps.
"""
import os
import random
import subprocess
import sys
import time
from pathlib import Path

JUNCTIONS_PER_SOURCE = 1600
PATTERN = "0.4 0.3 0.3 0.3 0.4 0.7 1.3 1.7 1.6 1.3 1.2 1.1 1.1 1.1 1 1 1.1 1.3 1.5 1.5 1.3 1.1 0.8 0.6"
ERRORS = "--sensor-noise 0.02m --sensor-offset 0.1m --demand-noise 20% --demand-drift 5% --demand-bias 10% --roughness-bias 5%".split()


def grid(side: int) -> str:
    """Every row is a street. Every tenth row and column is a main, and a sixth of the other cross streets are there too."""
    draw, cells = random.Random(side), [(row, column) for row in range(side) for column in range(side)]
    pipes = []
    for row, column in cells:
        if column + 1 < side:
            pipes.append((f"J{row}_{column}", f"J{row}_{column + 1}", row % 10 == 5))
        if row + 1 < side and (column % 10 == 5 or draw.random() < 1 / 6):
            pipes.append((f"J{row}_{column}", f"J{row + 1}_{column}", column % 10 == 5))
    across = max(round(side / JUNCTIONS_PER_SOURCE ** 0.5), 1)
    mains = [int((i + 0.5) * side / across) // 10 * 10 + 5 for i in range(across)]
    sources = [f"{row}_{column}" for row in mains for column in mains]
    return "\n".join([
        "[JUNCTIONS]", *(f"J{row}_{column} {draw.uniform(0, 10):.1f} {draw.uniform(0.02, 0.12):.3f}" for row, column in cells),
        "[RESERVOIRS]", *(f"R{place} 70" for place in sources),
        "[PIPES]", *(f"P{i} {start} {end} {draw.uniform(60, 140):.0f} {200 if is_main else 100} 110"
                     for i, (start, end, is_main) in enumerate(pipes)),
        *(f"F{place} R{place} J{place} 100 400 120" for place in sources),
        "[PATTERNS]", f"day {PATTERN}", "[OPTIONS]", "Units LPS", "Pattern day", "[TIMES]", "Duration 23:00", "[END]", ""])


def ids(model: Path, section: str) -> list[str]:
    text = model.read_text(errors="replace").partition(f"[{section}]")[2].partition("\n[")[0]
    return [words[0] for line in text.splitlines() if (words := line.partition(";")[0].split())]


class Runs:
    def __init__(self, tool: Path, folder: Path) -> None:
        self.tool, self.folder, self.count = tool, folder, 0

    def run(self, label: str | None, *words: str | Path) -> Path:
        """Prints the seconds and the peak memory of a run that has a label, and returns its output folder."""
        self.count += 1
        out, started = self.folder / f"run{self.count}", time.perf_counter()
        process = subprocess.Popen([self.tool, *words, "--out", out, "--quiet"], stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"This failed: {' '.join(map(str, process.args))}")
        if label:
            print(f"{label:60} {time.perf_counter() - started:6.1f} s {usage.ru_maxrss >> 10:6} MB", flush=True)
        return out

    def network(self, side: int, loggers: int) -> list[str | Path]:
        model, sensors = self.folder / f"grid-{side}.inp", self.folder / f"sensors-{side}-{loggers}.csv"
        model.write_text(grid(side))
        places = random.Random(1).sample(range(side * side), loggers)
        sensors.write_text("name,kind,element\n" + "".join(f"L{place},pressure,J{place // side}_{place % side}\n" for place in places))
        return [model, "--sensors", sensors]

    def locate(self, side: int, loggers: int, days: int) -> None:
        network, leak = self.network(side, loggers), f"node=J{side // 3}_{side // 3},flow=20L/s,type=orifice"
        readings = self.run(None, "simulate", *network, "--duration", f"{24 * days - 1}:00", "--leak", leak, *ERRORS) / "measurements.csv"
        self.run(f"locate, {side * side:,} junctions, {loggers} loggers, {days} d", "locate", *network, "--measurements", readings)

    def search_in(self, model: Path, has_telemetry: bool) -> list[str | Path]:
        """The command for a day's baseline and a day with a leak, from 19 loggers that report every 15 minutes."""
        draw = random.Random(1)
        sensors, baseline, case = (self.folder / f"{name}-{self.count}.csv" for name in ("sensors", "before", "leak"))
        rows = [f"pressure,{junction}" for junction in draw.sample(ids(model, "JUNCTIONS"), 19)]
        if has_telemetry:
            rows += [f"level,{tank}" for tank in ids(model, "TANKS")] + [f"flow,{pump}" for pump in ids(model, "PUMPS")]
        sensors.write_text("\n".join(["kind,element", *rows, ""]))
        network, leak = [model, "--sensors", sensors], f"pipe={draw.choice(ids(model, 'PIPES'))},flow=8L/s,from=24:00,type=orifice"
        simulated = self.run(None, "simulate", *network, "--duration", "47:45", "--step", "15min", "--leak", leak, *ERRORS)
        header, *lines = (simulated / "measurements.csv").read_text().splitlines(keepends=True)
        baseline.write_text("".join([header, *lines[:96]]))
        case.write_text("".join([header, *lines[96:]]))
        return ["locate", *network, "--baseline", baseline, "--measurements", case]


def main(tool: Path, folder: Path, *models: Path) -> None:
    folder.mkdir(parents=True)
    runs = Runs(tool, folder)
    # A child's peak memory counts from this script's own, so the runs that need least come before any large grid is made.
    for trials in (5_000, 50_000):
        runs.run(f"bench, 256 junctions, {trials:,} trials", "bench", *runs.network(16, 6), "--method", "least-squares",
                 "--trials", str(trials))
    for side in (50, 158, 500):
        runs.run(f"simulate, {side * side:,} junctions", "simulate", *runs.network(side, 20))
    for side, loggers, days in ((50, 20, 1), (158, 20, 1), (50, 200, 1), (50, 20, 10)):
        runs.locate(side, loggers, days)
    for model in models:
        for has_telemetry in (True, False) if ids(model, "TANKS") else (False,):
            runs.run(f"locate, {model.name}, {'logged' if has_telemetry else 'loggers alone'}", *runs.search_in(model, has_telemetry))


if __name__ == "__main__":
    sys.exit(main(*(Path(word).resolve() for word in sys.argv[1:])) if len(sys.argv) >= 3 else __doc__)
