"""Compares the explicit search with SPIN's search of the same states."""

import re

from measure import Run, best, prepare, table
from reports import states

CASES = [("station-3.toml", "global"), ("micro.toml", "global"), ("loop.toml", "global"), ("yard.xmi", "atomic+global")]
DEPTHS = (2_000_000, 8_000_000, 32_000_000)


def pan(count: int) -> Run:
    """A deep stack takes time to clear, so SPIN gets the first depth that is enough, and only that run counts."""
    # The hash table has at least two slots for each state.
    width = count.bit_length() + 1
    for depth in DEPTHS:
        run = best(f"./pan -w{width} -m{depth}")
        if "max search depth too small" not in run.output:
            break
    return run


def search(promela: str, count: int) -> Run:
    """SPIN must store our `count` of states, and one for the start-up."""
    prepare(f"spin -a {promela} && gcc -O2 -DSAFETY -DNOREDUCE -DNOFAIR -o pan pan.c")
    run = pan(count)
    stored = re.search(r"(\S+) states, stored", run.output)
    if not stored or float(stored[1]) != count + 1:
        raise SystemExit(f"SPIN did not search the same {count} states:\n{run.output}")
    return run


def spin() -> str:
    rows = []
    for sample, rtc in CASES:
        command = f"xumlc explore {sample} --rtc {rtc} --engine explicit --json --threads"
        one, two = best(f"{command} 1"), best(f"{command} 2")
        prepare(f"xumlc export {sample} --rtc {rtc} --to promela --no-properties -o m.pml")
        theirs = search("-o2 m.pml", states(one))
        times = [one.time(), two.time(), theirs.time(), theirs.times(one), theirs.times(two)]
        rows.append([f"{sample}, {rtc}", f"{states(one):,}", *times, two.memory(), theirs.memory()])
    header = ["search", "states", "1 thread", "2 threads", "SPIN", "SPIN / 1 thread", "SPIN / 2 threads"]
    return table([*header, "our memory", "SPIN's memory"], rows)
