"""The largest stations that `check` proves safe, or finds a wrong cell in, within a minute."""

from itertools import product

from interlocking import SERIES, Shape, write_interlocking
from measure import Run, best, table
from reports import outcome, time_to_settle

ASSUMPTIONS = ("global", "atomic+global")
LIMIT = 60


def check(arguments: str, limit: float = LIMIT) -> Run:
    """The limit is kept from outside, so that it cannot change how xumlc shares out its time."""
    return best(f"xumlc check {arguments} --memory 4GiB --json", limit)


def check_station(shape: Shape, rtc: str, is_flawed: bool = False) -> Run:
    if is_flawed:
        run = check(f"{write_interlocking(shape, 'point')} --rtc {rtc} --property no_collision")
    else:
        run = check(f"{write_interlocking(shape)} --rtc {rtc}")
    if outcome(run) == ("holds" if is_flawed else "violated"):
        raise SystemExit(f"The verdict on {shape} under {rtc} is wrong:\n{run.output[:2000]}")
    return run


def scale() -> str:
    rows, largest = [], []
    for (series, shapes), is_flawed, rtc in product(SERIES.items(), (False, True), ASSUMPTIONS):
        task = "find a wrong point" if is_flawed else "prove"
        reached = "none"
        for shape in shapes:
            run = check_station(shape, rtc, is_flawed)
            rows.append([str(shape), f"{shape.routes():,}", task, rtc, time_to_settle(run), run.memory()])
            if outcome(run) == "inconclusive":
                break
            reached = f"{shape.routes():,}" + (", the largest tried" if shape == shapes[-1] else "")
        largest.append([series, task, rtc, reached])
    summary = table(["layout", "task", "assumption", f"most routes in {LIMIT} s"], largest)
    return summary + "\n" + table(["lines × platforms", "routes", "task", "assumption", "time", "memory"], rows)
