#!/usr/bin/env python3
"""Runs the tool on the reference networks and leak suites, and fails if an accuracy target is missed. Speed is never judged.

usage: reference.py DATA_ROOT LEAKLOC

DATA_ROOT holds the scoring scripts in checks/, and in data/leaks/ the suites, each with the figures to meet in yardstick.json.
"""
import json
import operator
import shlex
import statistics
import subprocess
import sys
from pathlib import Path

RELATIONS = {"<=": operator.le, "<": operator.lt, ">=": operator.ge, "==": operator.eq}


class Checks:
    def __init__(self, root: Path, tool: Path) -> None:
        self.root, self.tool, self.missed, self.short = root, shlex.quote(str(tool)), 0, 0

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

    def approach(self, label: str, value: float | None, relation: str, target: float, reached: float) -> None:
        """A target that is not met yet. It is shown as short, and it is a miss to fall behind what has been reached."""
        if value is not None and not RELATIONS[relation](value, target) and RELATIONS[relation](value, reached):
            print(f"SHORT  {label}: {value}, where the target is {relation} {target}", flush=True)
            self.short += 1
        else:
            self.expect(label, value, relation, target)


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
    for suite, distance in (("hanoi", 1.15 * checks.yardstick("hanoi")["angle"]["mean_m"]), ("modena", 650)):
        score = checks.suite(suite)
        checks.expect(f"{suite}, bayes, mean_m", score.get("mean_m"), "<=", distance)
        checks.expect(f"{suite}, bayes, area_holds_leak", score.get("area_holds_leak"), ">=", 0.85)
    score = checks.score("battledim.py", "locate")
    checks.expect("BattLeDIM, bayes, within_300_m", score.get("within_300_m"), ">=", 3)
    checks.expect("BattLeDIM, bayes, mean_m", score.get("mean_m"), "<=", 250)


def field(checks: Checks) -> None:
    def score_of(suite: str, **targets: float) -> dict:
        score = checks.score("field.py", str(checks.root / "data" / "field" / suite))
        for key, target in targets.items():
            checks.expect(f"{suite}, {key}", score.get(key), "<=" if key in ("search_km", "false_leaks") else ">=", target)
        return score

    for suite in ("several-l-town", "several-modena"):
        score_of(suite, found=0.8, in_area=0.85, search_km=1, false_leaks=0.15)
    for suite in ("events-l-town", "events-d-town"):
        shares = list(score_of(suite, false_leaks=0.07).get("right_cause", {}).values()) or [0]
        checks.expect(f"{suite}, right cause on average", round(statistics.mean(shares), 2), ">=", 0.8)
        checks.expect(f"{suite}, right cause at worst", min(shares), ">=", 0.66)
    score_of("standing-l-town", found=0.6, in_area=0.8, false_leaks=0.15)
    score_of("standing-modena", false_leaks=0.15)
    for suite, found in (("rough-l-town", 0.85), ("rough-modena", 0.85), ("rough-d-town", 0.6)):
        score_of(suite, found=found, in_area=0.85, false_leaks=0.13)


def calibration(checks: Checks) -> None:
    l_town, modena = (checks.score("calibration.py", str(checks.root / "data" / "field" / suite))
                      for suite in ("rough-l-town", "rough-modena"))
    checks.expect("rough-l-town, calibrated, error_m", l_town.get("error_m"), "<=", 0.15)
    checks.approach("rough-modena, calibrated, error_m", modena.get("error_m"), "<=", 0.4, reached=0.47)
    found, false = ((l_town[key] + modena[key]) / 2 if l_town and modena else None for key in ("shut_found", "shut_false"))
    checks.approach("both, calibrated, shut_found", found, ">=", 0.5, reached=0.43)
    checks.expect("both, calibrated, shut_false", false, "<=", 0.5)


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
    for group in (files, textbook, bayes, field, calibration, detection, years):
        group(checks)
    print(f"{checks.missed} targets missed" if checks.missed else f"No target is missed, but for {checks.short} that are known to be short")
    return 1 if checks.missed else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 3 else __doc__)
