"""Writes a project file for interlocking.xmi: a track plan of any size, and its control table."""

import argparse
import json
from dataclasses import dataclass
from pathlib import Path

from control_table import Route, control_table
from track_plan import Joint, Plan, Section, track_plan

# The constants and the properties are those of this sample.
SAMPLE = Path(__file__).resolve().parent.parent / "xmi-samples/loop.toml"
FLAWS = ("point", "track", "approach")


@dataclass(frozen=True)
class Shape:
    stations: int
    lines: int
    platforms: int

    def routes(self) -> int:
        """In and out, at both ends, between every line and every platform."""
        return 4 * self.stations * self.lines * self.platforms

    def __str__(self) -> str:
        if self.stations > 1:
            return f"{self.stations} stations of {self.lines} × {self.platforms}"
        return f"{self.lines} × {self.platforms}"


# What the benchmarks go through, each from the smallest to the largest.
SERIES = {
    "one station": [Shape(1, *size) for size in [(1, 2), (1, 5), (2, 6), (4, 7), (5, 10), (5, 25), (10, 25)]],
    "a line of stations": [Shape(stations, 1, 5) for stations in (10, 25, 50, 100)],
}


def plant(flaw: str, routes: list[Route], shape: Shape) -> Route:
    """Spoils the route from the east into the last platform of the middle station, which is hard for trains to reach."""
    arrivals = [route for route in routes if not route.is_up and route.tracks[-1].endswith(f"P{shape.platforms}")]
    route = arrivals[len(arrivals) // 2]
    if flaw == "point":
        point, lie = route.points.popitem()
        route.points[point] = "reverse" if lie == "normal" else "normal"
    elif flaw == "track":
        route.tracks.pop()
    else:
        route.approach = route.tracks[-1]
    return route


def entry(name: str, kind: str, **cells: bool | str | list[str] | None) -> str:
    filled = [f"{key} = {json.dumps(value)}" for key, value in cells.items() if value not in (None, [])]
    return f"{name} = {{ " + ", ".join([f'class = "{kind}"', *filled]) + " }"


def section_entries(section: Section) -> list[str]:
    signals = {"up_signal": section.up_signal, "down_signal": section.down_signal}
    entries = [entry(section.name, "Section", point=section.point, **signals)]
    entries += [entry(signal, "Signal") for signal in signals.values() if signal]
    if section.point:
        entries.append(entry(section.point, "Point"))
    return entries


def joint_entry(name: str, joint: Joint) -> str:
    cells: dict[str, str | None] = {}
    for side, end in (("west", joint.west), ("east", joint.east)):
        if end:
            cells[side] = end.section.name
        if end and end.lie:
            cells[f"{side}_{end.lie}"] = end.section.point
    return entry(name, "Joint", **cells)


def route_entry(route: Route) -> str:
    return entry(
        route.name,
        "Route",
        up=route.is_up,
        signal=route.signal,
        approach=route.approach,
        tracks=route.tracks,
        normal=[point for point, lie in route.points.items() if lie == "normal"],
        reverse=[point for point, lie in route.points.items() if lie == "reverse"],
    )


def objects(plan: Plan, routes: list[Route]) -> str:
    entries = [line for section in plan.sections for line in section_entries(section)]
    entries += [joint_entry(f"J{number}", joint) for number, joint in enumerate(plan.joints, start=1)]
    entries += [route_entry(route) for route in routes]
    return "\n".join(["[objects]", *entries])


def project(shape: Shape, flaw: str | None = None) -> str:
    plan = track_plan(shape.stations, shape.lines, shape.platforms)
    routes = control_table(plan)
    comment = f"# {len(routes)} routes."
    if flaw:
        comment += f" The row of {plant(flaw, routes, shape).name} has a wrong cell."
    sample = SAMPLE.read_text()
    constants = sample[sample.index("model = ") : sample.index("[objects]")]
    properties = sample[sample.index("[[property]]") :]
    return f"{comment}\n{constants}{objects(plan, routes)}\n\n{properties}"


def write_interlocking(shape: Shape, flaw: str | None = None) -> str:
    """Writes into the current folder, and returns the new file's name."""
    name = f"plan-{shape.stations}-{shape.lines}-{shape.platforms}-{flaw or 'safe'}.toml"
    Path(name).write_text(project(shape, flaw))
    return name


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=1, help="how many stand in a row; 1 by default")
    parser.add_argument("--lines", type=int, default=1, help="at each end of a station; 1 by default")
    parser.add_argument("--platforms", type=int, default=5, help="in each station; 5 by default")
    parser.add_argument("--flaw", choices=FLAWS, help="plant one wrong cell of this kind")
    options = parser.parse_args()
    if options.stations < 1 or options.lines < 1:
        parser.error("--stations and --lines must be at least 1")
    if options.platforms < max(2, options.lines):
        parser.error("--platforms must be at least 2, and at least as many as --lines")
    print(project(Shape(options.stations, options.lines, options.platforms), options.flaw), end="")


if __name__ == "__main__":
    main()
