"""Measures the release build beside its peers, and rewrites the chosen sections of results.md."""

import argparse
import json
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable
from itertools import product
from pathlib import Path

from measure import Run, best, once, prepare, table
from pdr import pdr
from portfolio import portfolio
from reports import states, verdicts
from scale import scale
from spin import search, spin
from station import write_station

PROJECT = Path(__file__).resolve().parent.parent
LPSREACH_LIMIT = 60
STATION_3_STATES = 2_275_279
ACRONYMS = ("spin", "pdr")


def linearise(sample: str, rtc: str) -> None:
    prepare(f"xumlc export {sample}.toml --to mcrl2 --rtc {rtc} --no-properties -o m.mcrl2 && mcrl22lps m.mcrl2 m.lps")


def lps2lts() -> Run:
    linearise("station-3", "global")
    run = once("lps2lts --cached --verbose m.lps", 1800)
    if f" {STATION_3_STATES} states and " not in run.output:
        raise SystemExit(f"lps2lts did not search the same states:\n{run.output[-1000:]}")
    return run


def explorer() -> str:
    command = "xumlc explore {}.toml --engine explicit --json --threads {}"
    ours = best(command.format("station-3", 2))
    prepare("xumlc export station-3.toml --to promela --no-properties -o station.pml")
    runs = {"xumlc, 2 threads": ours, "xumlc, 1 thread": best(command.format("station-3", 1))}
    runs["SPIN, on our export"] = search("-o2 station.pml", STATION_3_STATES)
    if baseline := os.environ.get("SPIN_BASELINE"):
        runs["SPIN, on compact Promela"] = search(baseline, STATION_3_STATES)
    if shutil.which("lps2lts"):
        runs["lps2lts, on our export"] = lps2lts()
    rows = [[name, run.time(), run.memory(), run.times(ours)] for name, run in runs.items()]
    large = once(command.format("station-4", 2))
    pace = states(large) / large.seconds / (states(ours) / ours.seconds)
    return table([f"station-3, {states(ours):,} states", "time", "memory", "time / ours"], rows) + (
        f"\nstation-4 has {states(large):,} states: {large.time()}, "
        f"{large.mebibytes * 2**20 / states(large):.1f} bytes a state, at {pace:.2f} times the pace of station-3.\n"
    )


def symbolic() -> str:
    rows = []
    for sample, rtc in [("locking", "local"), ("station-4", "global"), ("micro", "local"), ("station-8", "global")]:
        ours = best(f"xumlc explore {sample}.toml --rtc {rtc} --engine symbolic --json")
        peer = "not run"
        if shutil.which("lpsreach") and sample != "station-8":
            linearise(sample, rtc)
            peer = once("lpsreach --cached --chaining --saturation --groups=simple m.lps", LPSREACH_LIMIT).time()
        rows.append([f"{sample}, {rtc}", f"{states(ours):,}", ours.time(), ours.memory(), peer])
    return table(["count", "states", "time", "memory", "lpsreach"], rows)


def stations() -> str:
    flawed = Path("station-8.toml").read_text().replace('conflicts = ["west_route2", ', "conflicts = [", 1)
    Path("station-8-flawed.toml").write_text(flawed)
    cases = ["locking.toml --rtc all", "station-8.toml", "station-8-flawed.toml", write_station(10)]
    rows = []
    for arguments in [*cases, "station-50.toml --property conflicting_routes_exclude"]:
        run = best(f"xumlc check {arguments} --timeout 60 --json")
        found = verdicts(run)
        counts = ", ".join(f"{found.count(verdict)} {verdict}" for verdict in sorted(set(found)))
        rows.append([f"`{arguments}`", counts, run.time(), run.memory()])
    return table(["check", "verdicts", "time", "memory"], rows)


def solver() -> str:
    case = "handover-3.toml --set choices=2 --set phases=5"
    prepare(f"xumlc export {case} --to jani -o m.jani")
    ours = best(f"xumlc solve {case} --precision 1e-4 --json")
    theirs = once(f"{sys.executable} {PROJECT}/scripts/storm_check.py m.jani --precision 1e-4")
    storm = json.loads(theirs.output.splitlines()[-1])
    largest = once("xumlc solve handover-4.toml --set choices=2 --set phases=5 --json")

    def row(name: str, run: Run, ratio: str) -> list[str]:
        return [name, f"{json.loads(run.output)['results'][0]['measures'][0]['value']:.5f}", run.time(), ratio]

    value, seconds = max(storm["values"].values()), storm["seconds"]
    peer = ["Storm, 3 segments", f"{value:.5f}", f"{seconds:.2f} s", f"{seconds / ours.seconds:.1f}"]
    rows = [row("xumlc, 3 segments", ours, "1.0"), peer, row(f"xumlc, 4 segments ({largest.memory()})", largest, "")]
    return table(["hand-over, 2 choices, 5 phases", "maximum", "time", "time / ours"], rows)


def simulator() -> str:
    rows = []
    for arguments in ["etcs-trip.toml --runs 2000 --threads 1", "ertms-availability.toml --runs 100"]:
        run = best(f"xumlc simulate {arguments} --json")
        steps = json.loads(run.output)["results"][0]["measures"][0]["statistics"]["steps"]
        rows.append([f"`{arguments}`", run.time(), f"{steps / run.seconds / 1e6:.1f} million"])
    return table(["simulate", "time", "steps a second"], rows)


def files() -> str:
    """The large exports repeat a sample in packages of their own."""
    head, body = re.split(r"(?=<packagedElement)", Path("locking.xmi").read_text(), maxsplit=1)
    body = body.removesuffix("</uml:Model>\n")
    references = re.compile(
        r'\b(?:xmi:id|source|target|event|signal|guard|association|type|memberEnd|classifierBehavior)="(?!uml:)[^"]*'
    )
    marked = references.sub(lambda found: re.sub(r'([" ])', r"\1@", found[0]), body)
    Path("one.toml").write_text('model = "large.xmi"\n[objects]\nt = { class = "First" }\n')
    rows = []
    for megabytes in (10, 100):
        copies = [marked.replace("@", f"c{n}.") for n in range(megabytes * 10**6 // len(body))]
        copies[0] = copies[0].replace('name="Track"', 'name="First"')
        packages = (
            f'<packagedElement xmi:type="uml:Package" xmi:id="p{n}" name="p{n}">{copy}</packagedElement>'
            for n, copy in enumerate(copies)
        )
        size = Path("large.xmi").write_text(head + "".join(packages) + "</uml:Model>") / 1e6
        ours = best("xumlc explore one.toml --json")
        peer = best(f"{sys.executable} -c 'import xml.etree.ElementTree as tree; tree.parse(\"large.xmi\")'")
        rows.append(
            [f"read {size:.0f} MB ({states(ours)} states)", ours.time(), f"{size / ours.seconds:.0f} MB/s", peer.time()]
        )
    return table(["task", "time", "pace", "Python's ElementTree"], rows)


def exports() -> str:
    rows = []
    for form, project in product(["mcrl2", "promela"], [write_station(30), write_station(40), "station-50.toml"]):
        ours = best(f"xumlc export {project} --to {form} -o out")
        size = Path("out").stat().st_size / 1e6
        rows.append(
            [f"{Path(project).stem} to {form}", f"{size:.1f} MB", ours.time(), f"{size / ours.seconds:.0f} MB/s"]
        )
    text = table(["export", "size", "time", "pace"], rows)
    if shutil.which("mcrl22lps"):
        times = []
        for rtc in ("atomic+global", "global", "atomic", "local"):
            prepare(f"xumlc export micro.toml --to mcrl2 --rtc {rtc} -o m.mcrl2")
            times.append(once("mcrl22lps m.mcrl2 m.lps"))
        text += f"\n`mcrl22lps` linearises Micro in at most {max(times, key=lambda run: run.seconds).time()} under any assumption.\n"
    return text


SECTIONS: dict[str, Callable[[], str]] = {
    section.__name__: section
    for section in (explorer, spin, symbolic, stations, scale, pdr, portfolio, solver, simulator, files, exports)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all by default")
    chosen = parser.parse_args().sections or list(SECTIONS)
    if unknown := [name for name in chosen if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]}; choose from {', '.join(SECTIONS)}")
    os.environ["PATH"] = f"{PROJECT}/target/release:{os.environ['PATH']}"
    results = PROJECT / "benches/results.md"
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(shutil.copytree(PROJECT / "xmi-samples", folder, dirs_exist_ok=True))
        for name in chosen:
            heading = f"## {name.upper() if name in ACRONYMS else name.title()}\n\n"
            text = heading + SECTIONS[name]()
            print(text, flush=True)
            before, _, after = results.read_text().partition(heading)
            results.write_text(before.rstrip() + "\n\n" + text + "".join(after.partition("\n## ")[1:]))


if __name__ == "__main__":
    main()
