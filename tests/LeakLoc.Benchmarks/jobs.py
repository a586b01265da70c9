#!/usr/bin/env python3
"""Times every whole job of docs/speed.md beside EPANET, in one run of the benchmark program.

usage: jobs.py DATA_ROOT NEW_FOLDER [BRISTOL_FOLDER]

DATA_ROOT holds the reference data in data/, as for .ci/reference.py. BRISTOL_FOLDER is one that checks/bristol.py and checks/stretches.py
have both filled with --keep.
NEW_FOLDER gets a response file for each job. EPANET_LIB names EPANET's shared library, and LEAKLOC the installed tool.
"""
import gzip
import os
import subprocess
import sys
from pathlib import Path

from growth import Runs

PROJECT = Path(__file__).resolve().parent
CHECKOUT = PROJECT.parent.parent


class Jobs:
    def __init__(self, data: Path, folder: Path) -> None:
        self.data, self.folder, self.files = data, folder, list[Path]()

    def network(self, name: str) -> Path:
        return self.data / "leaks" / "networks" / f"{name}.inp"

    def add(self, name: str, *words: str | Path) -> None:
        self.files.append(self.folder / f"{name}.rsp")
        self.files[-1].write_text(" ".join(f'"{word}"' for word in words) + "\n")

    def write(self, name: str, text: str) -> Path:
        (self.folder / f"{name}.csv").write_text(text)
        return self.folder / f"{name}.csv"

    def unpack(self, name: str, packed: Path) -> Path:
        return self.write(name, gzip.decompress(packed.read_bytes()).decode())

    def add_cases(self, name: str, network: Path, sensors: Path, baseline: Path, cases: Path) -> None:
        """A job for each case alone, so that each pays for its baseline."""
        header, *lines = cases.read_text().splitlines(keepends=True)
        for case in dict.fromkeys(line.partition(",")[0] for line in lines):
            readings = self.write(f"{name}-{case}", header + "".join(line for line in lines if line.startswith(f"{case},")))
            self.add(f"{name}-{case}", "locate", network, "--sensors", sensors, "--baseline", baseline, "--measurements", readings)

    def add_events(self, network: str) -> None:
        suite = self.data / "field" / f"events-{network}"
        for world in sorted(suite.glob("world-*")):
            name = f"locate-{network}-{world.name}"
            baseline, cases = (self.unpack(f"{name}-{part}", world / f"{part}.csv.gz") for part in ("baseline", "cases"))
            self.add_cases(name, self.network(network), suite / "sensors.csv", baseline, cases)

    def add_year(self) -> None:
        suite = self.data / "years" / "l-town-2019"
        year, baseline = ([self.unpack(name + ending, suite / f"{name}{ending}.csv.gz") for ending in ("", "-customers")]
                          for name in ("year", "baseline"))
        self.add("detect-l-town-2019", "detect", self.network("l-town"), "--sensors", suite / "sensors.csv", "--measurements", *year,
                 "--baseline", *baseline, "--start", "2018-12-03", "--locate")

    def add_place(self, name: str, network: Path) -> None:
        self.add(f"place-{name}", "place", network, "--count", "15", "--duration", "24:00")

    def add_large(self) -> None:
        runs = Runs(Path(os.environ["LEAKLOC"]), self.folder)
        for name, model, has_telemetry in (("net6", "net6", True), ("net6-unlogged", "net6", False), ("25000", "benchmark", False)):
            self.add(f"locate-{name}", *runs.search_in(self.data / "hydraulics" / f"{model}.inp", has_telemetry))

    def add_bristol(self, folder: Path) -> None:
        model, sensors = folder / "model.inp", self.data / "bristol" / "sensors.csv"
        self.add_place("bristol", model)
        self.add("detect-bristol", "detect", model, "--sensors", sensors, "--measurements", folder / "2022-01-25.csv", "--locate")
        self.add("calibrate-bristol", "calibrate", model, "--sensors", sensors, "--measurements", folder / "2024-06-07.csv")
        for week in ("april", "may"):
            self.add_cases(f"locate-bristol-{week}", model, sensors, folder / f"{week}-baseline.csv", folder / f"{week}-cases.csv")


def main(root: Path, folder: Path, bristol: Path | None = None) -> int:
    folder.mkdir(parents=True)
    jobs, town = Jobs(root / "data", folder), CHECKOUT / "samples" / "town"
    jobs.add("sample", "locate", CHECKOUT / "networks" / "town.inp", "--sensors", town / "sensors.csv",
             "--measurements", town / "leak.csv", "--baseline", town / "baseline.csv")
    jobs.add_events("l-town")
    jobs.add_events("d-town")
    jobs.add_year()
    jobs.add_place("d-town", jobs.network("d-town"))
    jobs.add_large()
    if bristol:
        jobs.add_bristol(bristol)
    study = ["--work", "bench", "--sensors", jobs.data / "leaks" / "modena" / "sensors.csv", jobs.network("modena")]
    return subprocess.call(["dotnet", "run", "-c", "Release", "--project", PROJECT, "--",
                            *study, "--unit", jobs.network("l-town"), "--work", "run", *jobs.files])


if __name__ == "__main__":
    sys.exit(main(*(Path(word).resolve() for word in sys.argv[1:])) if len(sys.argv) in (3, 4) else __doc__)
