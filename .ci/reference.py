#!/usr/bin/env python3
"""Runs the tool on the reference networks and leak suites, and fails if an accuracy target is missed. Speed is never judged.

usage: reference.py DATA_ROOT LEAKLOC

DATA_ROOT holds the scoring scripts in checks/, and in data/leaks/ the suites, each with the figures to meet in yardstick.json.
"""
import json
import operator
import shlex
import subprocess
import sys
from pathlib import Path

RELATIONS = {"<=": operator.le, "<": operator.lt, ">=": operator.ge, "==": operator.eq}
TEXTBOOK = ("angle", "correlation", "least-squares")


class Checks:
    def __init__(self, root: Path, tool: Path) -> None:
        self.root, self.tool, self.missed = root, shlex.quote(str(tool)), 0

    def run(self, script: str, *words: str) -> str:
        """The last line that a scoring script prints. A script that fails is a miss."""
        command = [sys.executable, "-B", str(self.root / "checks" / script), self.tool, *words]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            self.missed += 1
            print(f"MISSED {script} {' '.join(words)}\n{done.stdout}{done.stderr}", flush=True)
        return done.stdout.strip().rpartition("\n")[2]

    def score(self, script: str, *words: str) -> dict:
        line = self.run(script, *words)
        return json.loads(line) if line.startswith("{") else {}

    def suite(self, name: str, *options: str) -> dict:
        return self.score("leak_cases.py", str(self.root / "data" / "leaks" / name), *options)

    def yardstick(self, name: str) -> dict:
        return json.loads((self.root / "data" / "leaks" / name / "yardstick.json").read_text())

    def expect(self, label: str, value: float | str | None, relation: str, target: float | str) -> None:
        holds = value is not None and RELATIONS[relation](value, target)
        self.missed += not holds
        shown = round(target, 3) if isinstance(target, float) else target
        print(f"{'ok    ' if holds else 'MISSED'} {label}: {value} {relation} {shown}", flush=True)


def files(checks: Checks) -> None:
    checks.expect("hydraulics", checks.run("hydraulics.py"), "==", "148 of 148 networks hold")
    checks.expect("readings", checks.run("readings.py"), "==", "23 of 23 files hold")
    checks.expect("cases", checks.run("cases.py"), "==", "40 of 40 cases hold")


def textbook(checks: Checks) -> None:
    for method, suites, factor in (("angle", ("hanoi", "modena"), 1.15), ("least-squares", ("hanoi", "modena"), 1.15),
                                   ("correlation", ("l-town", "net3"), 1.3)):
        for suite in suites:
            mean = checks.suite(suite, "--method", method).get("mean_m")
            checks.expect(f"{suite}, {method}, mean_m", mean, "<=", factor * checks.yardstick(suite)[method]["mean_m"])
    answered = checks.score("battledim.py", "locate", "--method", "angle").get("distances_m", {})
    checks.expect("BattLeDIM, angle, cases answered", len(answered), "==", 4)


def bayes_suite(checks: Checks, suite: str, options: list[str], distance: float, holds: float, area: float) -> None:
    score, yardstick, label = checks.suite(suite, *options), checks.yardstick(suite)["bayes"], " ".join([f"{suite}, bayes", *options])
    checks.expect(f"{label}, mean_m", score.get("mean_m"), "<=", distance * yardstick["mean_m"])
    checks.expect(f"{label}, area_holds_leak", score.get("area_holds_leak"), ">=", holds)
    checks.expect(f"{label}, area_candidates", score.get("area_candidates"), "<=", area * yardstick["area_candidates"])


def bayes(checks: Checks) -> None:
    for suite in ("hanoi", "modena", "l-town"):
        bayes_suite(checks, suite, ["--told"], distance=1.1, holds=0.85, area=1.5)
    bayes_suite(checks, "net3", ["--told"], distance=1.1, holds=0.82, area=2)
    for suite in ("l-town", "net3"):
        bayes_suite(checks, suite, [], distance=1.35, holds=0.8, area=3)
    best_textbook = min(checks.yardstick("modena")[method]["mean_m"] for method in TEXTBOOK)
    checks.expect("modena, bayes, mean_m", checks.suite("modena").get("mean_m"), "<", best_textbook)
    score = checks.score("battledim.py", "locate")
    checks.expect("BattLeDIM, bayes, within_300_m", score.get("within_300_m"), ">=", 3)
    checks.expect("BattLeDIM, bayes, mean_m", score.get("mean_m"), "<=", 250)


def detection(checks: Checks) -> None:
    score = checks.score("battledim.py", "detect")
    checks.expect("BattLeDIM, detect, found_within_24_h", score.get("found_within_24_h"), ">=", 8)
    checks.expect("BattLeDIM, detect, alarms", score.get("alarms"), "<=", 20)
    score = checks.score("inflows.py")
    checks.expect("inflows, found", score.get("found"), ">=", 0.75)
    checks.expect("inflows, alarms_a_year", score.get("alarms_a_year"), "<=", 8)


def years(checks: Checks) -> None:
    for name, share, found, false in (("l-town-2019", 0.75, 19, 4), ("modena", 0.6, 13, 5)):
        score = checks.score("year.py", str(checks.root / "data" / "years" / name))
        checks.expect(f"{name}, share", score.get("share"), ">=", share)
        checks.expect(f"{name}, found", score.get("found"), ">=", found)
        checks.expect(f"{name}, false", score.get("false"), "<=", false)
        if name == "l-town-2019":
            checks.expect(f"{name}, bursts' median delay", score.get("bursts", {}).get("median_delay_h"), "<=", 3)


def main(root: str, tool: str) -> int:
    checks = Checks(Path(root).resolve(), Path(tool).resolve())
    for group in (files, textbook, bayes, detection, years):
        group(checks)
    print(f"{checks.missed} targets missed" if checks.missed else "Every target is met")
    return 1 if checks.missed else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 3 else __doc__)
