"""Compares `check` with ABC's property-directed reachability, on two circuits for the same station."""

from itertools import product
from pathlib import Path

from interlocking import SERIES, Shape, write_interlocking
from measure import Run, best, prepare, table
from reports import outcome, time_to_settle
from scale import ASSUMPTIONS, check_station

FEWEST_ROUTES = 20
# ABC is stopped once it has taken this many times as long as we did.
PATIENCE = 10


def abc_ratio(circuit: Path, ours: Run) -> str:
    if not circuit.exists():
        return "no circuit"
    # `orpos` joins the outputs into one, which must stay 0.
    theirs = best(f"berkeley-abc -c 'read {circuit}; orpos; pdr'", PATIENCE * ours.seconds)
    if not theirs.is_finished:
        return f"at least {PATIENCE}"
    # ABC exits with 0 even if it finds a counterexample, or cannot read the file.
    if "Property proved" not in theirs.output:
        raise SystemExit(f"ABC did not prove {circuit}:\n{theirs.output[-1000:]}")
    return f"{theirs.times(ours)} ({theirs.time()})"


def abc_ratios(shape: Shape, rtc: str, ours: Run) -> list[str]:
    project = write_interlocking(shape)
    steps, certificate = Path("steps.aig"), Path(Path(project).stem)
    prepare(f"xumlc export {project} --rtc {rtc} --to aiger -o {steps}")
    prepare(f"xumlc check {project} --rtc {rtc} --memory 4GiB --certificate {certificate}")
    return [abc_ratio(circuit, ours) for circuit in (steps, certificate / rtc / "circuit.aig")]


def pdr() -> str:
    rows = []
    for shapes, rtc in product(SERIES.values(), ASSUMPTIONS):
        for shape in shapes:
            if shape.routes() < FEWEST_ROUTES:
                continue
            ours = check_station(shape, rtc)
            row = [str(shape), f"{shape.routes():,}", rtc, time_to_settle(ours)]
            if outcome(ours) == "inconclusive":
                rows.append([*row, "not run", "not run"])
                break
            rows.append(row + abc_ratios(shape, rtc, ours))
    header = ["lines × platforms", "routes", "assumption", "xumlc"]
    return table([*header, "ABC / ours, single steps", "ABC / ours, whole responses"], rows)
