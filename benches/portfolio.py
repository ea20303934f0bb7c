"""Shows whether `auto` takes at most three times as long as the best single engine, plus a second."""

from itertools import product
from pathlib import Path

from interlocking import SERIES, write_interlocking
from measure import Run, table
from reports import outcome, time_to_settle, verdicts
from scale import ASSUMPTIONS, LIMIT, check

SAMPLES = Path(__file__).resolve().parent.parent / "xmi-samples"
ENGINES = ("explicit", "symbolic", "induction")


def is_settled(run: Run) -> bool:
    return outcome(run) != "inconclusive"


def race(arguments: str) -> dict[str, Run]:
    """An engine that is slower than `auto` or an earlier engine cannot change the answer, so it is stopped."""
    runs: dict[str, Run] = {}
    for engine in ("auto", *ENGINES):
        limit = min((run.seconds for run in runs.values() if is_settled(run)), default=LIMIT)
        runs[engine] = check(f"{arguments} --engine {engine}", limit)
    if len({(outcome(run), *verdicts(run)) for run in runs.values() if is_settled(run)}) > 1:
        raise SystemExit(f"The engines disagree on `{arguments}`.")
    return runs


def keeps_up(runs: dict[str, Run]) -> str:
    times = [run.seconds for run in runs.values() if is_settled(run)]
    if not times:
        return "none settles it"
    return "yes" if is_settled(runs["auto"]) and runs["auto"].seconds <= 3 * min(times) + 1 else "**no**"


def portfolio() -> str:
    races = {sample.stem: race(sample.name) for sample in sorted(SAMPLES.glob("*.toml"))}
    for shapes, rtc in product(SERIES.values(), ASSUMPTIONS):
        for shape in shapes:
            runs = race(f"{write_interlocking(shape)} --rtc {rtc}")
            races[f"{shape}, {shape.routes():,} routes, {rtc}"] = runs
            if not is_settled(runs["auto"]):
                break
    rows = [[name, *map(time_to_settle, runs.values()), keeps_up(runs)] for name, runs in races.items()]
    return table(["check", "auto", *ENGINES, "auto within 3 × best + 1 s"], rows)
