#!/usr/bin/env python3
"""Runs the tool on the reference networks and leak suites, and fails if an accuracy target is missed. Speed is never judged.

usage: reference.py DATA_ROOT LEAKLOC

DATA_ROOT holds the scoring scripts in checks/, and their suites in data/. Hydraulics, readings and cases must hold exactly. Small suites
are pooled, and each floor lies about two standard errors from the figure that was last measured, so that no single case decides.
"""
import json
import operator
import shlex
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

RELATIONS = {"<=": operator.le, "<": operator.lt, ">=": operator.ge, "==": operator.eq}
LOWER_IS_BETTER = {"search_km", "false_leaks", "error_m", "shut_false", "false", "false_a_month", "alarms", "alarms_a_year"}


class Checks:
    def __init__(self, root: Path, tool: Path) -> None:
        self.root, self.tool = root, shlex.quote(str(tool))
        self.missed: list[str] = []

    def run(self, script: str, *words: str) -> str:
        """The last line that a scoring script prints. A script that fails is a miss."""
        command = [sys.executable, "-B", str(self.root / "checks" / script), self.tool, *words]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            self.missed.append(script)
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
        self.missed.extend([] if holds else [label])
        shown = round(target, 3) if isinstance(target, float) else target
        print(f"{'ok    ' if holds else 'MISSED'} {label}: {value} {relation} {shown}", flush=True)

    def floors(self, label: str, score: dict, **limits: float) -> None:
        for key, limit in limits.items():
            self.expect(f"{label}, {key}", score.get(key), "<=" if key in LOWER_IS_BETTER else ">=", limit)


def pooled(scores: list[dict], **weights: str) -> dict:
    """Each named figure's mean over some suites, weighed by another of their figures or else alike. Empty if a suite failed."""
    return {key: round(statistics.fmean([score[key] for score in scores], [score.get(weight, 1) for score in scores]), 3)
            for key, weight in weights.items()} if all(scores) else {}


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
    for suite in ("hanoi", "modena"):
        bayes_suite(checks, suite, ["--told"], distance=1.1, holds=0.85, area=1.5)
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
    scores = [checks.score("field.py", str(suite)) for suite in sorted((checks.root / "data" / "field").iterdir())]
    checks.floors("field suites", pooled(scores, found="leaks", in_area="leaks", search_km="leaks", false_leaks="cases"),
                  found=0.7, in_area=0.77, search_km=1.5, false_leaks=0.075)
    causes = [share for score in scores if "setting" in score.get("right_cause", {}) for share in score["right_cause"].values()]
    checks.expect("field suites, right cause", round(statistics.mean(causes or [0]), 2), ">=", 0.88)


def tour(checks: Checks) -> None:
    checks.floors("tour, ordinary", checks.score("tour.py", "ordinary", "--worlds", "2"), found=0.62, area_holds=0.79, quiet_clear=0.9)
    checks.floors("tour, surprises", checks.score("tour.py", "surprises", "--worlds", "2"), found=0.64, area_holds=0.81, quiet_clear=0.93)
    checks.floors("tour, unlogged", checks.score("tour.py", "unlogged", "--worlds", "2"), found=0.36, area_holds=0.63, quiet_clear=0.85)


def calibration(checks: Checks) -> None:
    scores = [checks.score("calibration.py", str(checks.root / "data" / "field" / suite)) for suite in ("rough-l-town", "rough-modena")]
    checks.floors("calibration", pooled(scores, error_m="", shut_found="", shut_false=""), error_m=0.42, shut_found=0.19, shut_false=1)


def detection(checks: Checks) -> None:
    checks.floors("BattLeDIM, detect", checks.score("battledim.py", "detect"), found_within_24_h=8, alarms=20)
    checks.floors("inflows", checks.score("inflows.py"), found=0.75, alarms_a_year=6)
    checks.floors("months", checks.score("months.py", "--worlds", "2"), found=0.75, false_a_month=0.65, volume_right=0.6,
                  end_right=0.6)
    years = [checks.score("year.py", str(checks.root / "data" / "years" / name)) for name in ("l-town-2019", "modena")]
    print(*(f"       year: {json.dumps(year)}" for year in years), sep="\n", flush=True)
    checks.floors("years", pooled(years, share="", found="", false=""), share=0.69, found=16, false=5.5)
    checks.expect("years, bursts' median delay", years[0].get("bursts", {}).get("median_delay_h"), "<=", 3)


def main(root: str, tool: str) -> int:
    checks = Checks(Path(root).resolve(), Path(tool).resolve())
    # No job keeps two cores busy, so two groups run at a time, the longest first.
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda group: group(checks), (detection, field, tour, bayes, calibration, textbook, files)))
    print(f"{len(checks.missed)} targets missed" if checks.missed else "No target is missed")
    return 1 if checks.missed else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 3 else __doc__)
