#!/usr/bin/env python3
"""Runs every command in the native build and under .NET, and fails unless both print and write the same.

usage: native.py CHECKOUT TOOL_FOLDER NEW_FOLDER

TOOL_FOLDER is that of the unpacked linux-x64 package. The compiler drops what only reflection reaches, and says nothing of it.
"""
import gzip
import json
import re
import shlex
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

TOWN = "town.inp --sensors sensors.csv"
HANOI = "hanoi.inp --sensors hanoi.csv --leak-flow 20..80L/s"
COMMANDS = [
    "locate --help",
    "locate town.inp --measurements sensors.csv",
    f"inspect {TOWN} --measurements book.xlsx --time-zone Europe/Rome --out inspect",
    f"inspect {TOWN} --measurements leak.csv.gz --layout inspect/layout.csv --out stated",
    f"simulate {TOWN} --duration 6:00 --leak pipe=P200,flow=3L/s --demand-noise 20% --json --out simulate",
    "sensitivity hanoi.inp --sensors hanoi.csv --out sensitivity",
    f"locate {TOWN} --measurements leak.csv --baseline baseline.csv --method all --within area.geojson --streets streets.geojson "
    "--exclude searched.geojson --crs EPSG:27700 --out locate",
    f"detect {TOWN} --measurements month.csv --to 2025-06-12 --locate --state state --json --out detect",
    f"detect {TOWN} --measurements month.csv --to 2025-06-14 --locate --state state --out later",
    "watch samples/districts/districts.csv --measurements samples/districts/flows.csv --to 2025-06-06 --shard 1/2 --out north",
    "watch samples/districts/districts.csv --measurements samples/districts/flows.csv --to 2025-06-06 --shard 2/2 --out south",
    "merge north south --json --out morning",
    f"calibrate {TOWN} --measurements leak.csv --out calibrate",
    "place hanoi.inp --count 3 --out place",
    f"plan {TOWN} --measurements leak.csv --loggers 2 --out plan",
    f"bench {HANOI} --method all --trials 8 --shard 1/2 --out first",
    f"bench {HANOI} --method all --trials 8 --shard 2/2 --out second",
    "merge first second --json --out merged",
    # Several threads store their blocks in the order in which they finish.
    f"bench {HANOI} --method scan --window 1,3 --samples 500 --trials 20 --threads 1 --out detectors",
    "bench ruled.inp --sensors sensors.csv --method angle --duration 3:00 --trials 4 --out ruled",
]

ADDITIONS = """[CURVES]
Loss 0 0
Loss 10 2
[VALVES]
Extra J1 J2 100 GPV Loss
[CONTROLS]
LINK P10 CLOSED AT TIME 2
[RULES]
RULE night
IF SYSTEM CLOCKTIME >= 1 AM
AND JUNCTION J5 PRESSURE > 1
THEN PIPE P20 STATUS IS CLOSED
ELSE PIPE P20 STATUS IS OPEN
"""


def write_workbook(path: Path, rows: list[list[str]]) -> None:
    schemas = "http://schemas.openxmlformats.org"
    relations = f"{schemas}/officeDocument/2006/relationships"
    cells = "".join(
        f'<row r="{number}">' + "".join(f'<c t="inlineStr"><is><t>{text}</t></is></c>' for text in row) + "</row>"
        for number, row in enumerate(rows, 1))
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("xl/workbook.xml", f'<workbook xmlns="{schemas}/spreadsheetml/2006/main" '
                      f'xmlns:r="{relations}"><sheets><sheet name="a" sheetId="1" r:id="a"/></sheets></workbook>')
        book.writestr("xl/_rels/workbook.xml.rels", f'<Relationships xmlns="{schemas}/package/2006/relationships">'
                      f'<Relationship Id="a" Type="{relations}/worksheet" Target="a.xml"/></Relationships>')
        book.writestr("xl/a.xml", f'<worksheet xmlns="{schemas}/spreadsheetml/2006/main"><sheetData>{cells}</sheetData></worksheet>')


def write_maps(folder: Path) -> None:
    """A bare geometry, a feature and a collection, with what a GIS adds to them."""
    def square(low: int, high: int) -> list:
        return [[[low, low], [high, low], [high, high], [low, high], [low, low]]]

    def feature(kind: str, coordinates: list) -> dict:
        properties = {"name": "Mill Lane", "lanes": 2, "lit": True, "ref": None, "tags": {"old": [1.5, "a"]}}
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "id": 7, "bbox": [0, 0, 9, 9], "properties": properties, "geometry": geometry}

    streets = [feature("LineString", [[0, 0], [2000, 2000]]), feature("MultiLineString", square(300, 900)), feature("Point", [1, 2, 3])]
    (folder / "area.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": square(100, 9000)}))
    (folder / "searched.geojson").write_text(json.dumps(feature("MultiPolygon", [square(100, 900)])))
    crs = {"type": "name", "properties": {"name": "EPSG:27700"}}
    collection = {"type": "FeatureCollection", "bbox": [0, 0, 9, 9], "crs": crs, "features": streets}
    (folder / "streets.geojson").write_text(json.dumps(collection))


def prepare(root: Path, folder: Path) -> None:
    shutil.copytree(root / "samples/town", folder)
    shutil.copy(root / "samples/hanoi/sensors.csv", folder / "hanoi.csv")
    for name in ("town", "hanoi"):
        shutil.copy(root / f"networks/{name}.inp", folder)
    for part in ("samples/districts", "samples/town", "networks"):
        shutil.copytree(root / part, folder / part)
    (folder / "ruled.inp").write_text((folder / "town.inp").read_text().replace("[END]", ADDITIONS))
    write_workbook(folder / "book.xlsx", [line.split(",") for line in (folder / "leak.csv").read_text().splitlines()])
    (folder / "leak.csv.gz").write_bytes(gzip.compress((folder / "leak.csv").read_bytes()))
    write_maps(folder)


def outcome(program: Path, folder: Path) -> dict[str, bytes]:
    """What each command prints, and every file that is there in the end."""
    seen = {}
    for number, command in enumerate(COMMANDS):
        done = subprocess.run([program, *shlex.split(command)], cwd=folder, capture_output=True, check=False)
        if bool(done.returncode) != (number == 1):
            sys.exit(f"{program} {command}: exit code {done.returncode}\n{done.stderr.decode()}")
        seen[command] = done.stdout + done.stderr
    return seen | {str(path.relative_to(folder)): path.read_bytes() for path in folder.glob("*/**/*") if path.is_file()}


def main(root: Path, tool: Path, work: Path) -> None:
    native, managed, script = tool / "native/LeakLoc.Cli", tool / "LeakLoc.Cli", tool / "leakloc"
    outcomes = []
    for name, program in (("native", native), ("managed", managed)):
        program.chmod(0o755)
        prepare(root, work / name)
        outcomes.append(outcome(program, work / name))
    if differing := [name for name in outcomes[0] | outcomes[1] if outcomes[0].get(name) != outcomes[1].get(name)]:
        sys.exit("The native build differs in:\n" + "\n".join(differing))

    # A processor that lacks an instruction ends the native build with a signal.
    for build in tool.glob("native/**/LeakLoc.Cli"):
        build.write_text("#!/bin/sh\nkill -ILL $$\n")
        build.chmod(0o755)
    done = subprocess.run(["sh", script, "--version"], capture_output=True, text=True, check=False)
    if done.returncode or done.stderr or not re.match(r"\d+\.\d+", done.stdout):
        sys.exit(f"The script does not fall back on .NET quietly: {done}")
    print(f"Native and managed builds agree on {len(COMMANDS)} commands.")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*(Path(word).resolve() for word in sys.argv[1:]))
