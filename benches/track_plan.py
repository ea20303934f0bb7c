"""Track plans for a row of stations. Each throat joins every line to every platform."""

from dataclasses import dataclass, field
from typing import Literal

Lie = Literal["normal", "reverse"]


@dataclass
class Section:
    name: str
    point: str | None = None
    up_signal: str | None = None
    down_signal: str | None = None


@dataclass(frozen=True)
class End:
    """One end of a section. The end of a point's leg has the lie that leads to it."""

    section: Section
    lie: Lie | None = None


@dataclass(frozen=True)
class Joint:
    """Where two sections meet. At the edge of the plan, one side is missing."""

    west: End | None
    east: End | None


@dataclass
class Plan:
    sections: list[Section] = field(default_factory=list)
    joints: list[Joint] = field(default_factory=list)

    def add(self, section: Section) -> Section:
        self.sections.append(section)
        return section


class Throat:
    """The points at one end of a station, laid from the lines towards the platforms."""

    def __init__(self, plan: Plan, prefix: str, side: Literal["W", "E"], lines: list[Section]) -> None:
        self.plan = plan
        self.prefix = prefix
        self.side = side
        self.points = 0
        # How far each of the parallel tracks has been laid.
        self.ends = [End(line) for line in lines]

    def join(self, outer: End, inner: End) -> None:
        self.plan.joints.append(Joint(outer, inner) if self.side == "W" else Joint(inner, outer))

    def new_point(self) -> Section:
        self.points += 1
        suffix = f"{self.side}{self.points}"
        return self.plan.add(Section(f"{self.prefix}T{suffix}", point=f"{self.prefix}p{suffix}"))

    def turnout(self, track: int) -> End:
        """Lays a point that faces arriving trains, and returns its open reverse leg."""
        facing = self.new_point()
        self.join(self.ends[track], End(facing))
        self.ends[track] = End(facing, "normal")
        return End(facing, "reverse")

    def crossover(self, source: int, target: int) -> None:
        branch = self.turnout(source)
        trailing = self.new_point()
        self.join(self.ends[target], End(trailing, "normal"))
        self.join(branch, End(trailing, "reverse"))
        self.ends[target] = End(trailing)

    def lay(self, platforms: list[Section]) -> None:
        """Crossovers lead over to the first track and back to the last, where a ladder adds the other platforms."""
        last = len(self.ends) - 1
        for track in range(last, 0, -1):
            self.crossover(track, track - 1)
        for track in range(last):
            self.crossover(track, track + 1)
        while len(self.ends) < len(platforms):
            self.ends.append(self.turnout(len(self.ends) - 1))
        for end, platform in zip(self.ends, platforms, strict=True):
            self.join(end, End(platform))


def add_station(plan: Plan, prefix: str, west: list[Section], east: list[Section], platform_count: int) -> None:
    for number, (west_line, east_line) in enumerate(zip(west, east, strict=True), start=1):
        west_line.up_signal = f"{prefix}HW{number}"
        east_line.down_signal = f"{prefix}HE{number}"
    platforms = [
        plan.add(Section(f"{prefix}P{number}", up_signal=f"{prefix}SE{number}", down_signal=f"{prefix}SW{number}"))
        for number in range(1, platform_count + 1)
    ]
    Throat(plan, prefix, "W", west).lay(platforms)
    Throat(plan, prefix, "E", east).lay(platforms)


def track_plan(stations: int, lines: int, platforms: int) -> Plan:
    """Neighbouring stations share the sections of line between them."""
    plan = Plan()
    suffixes = [f"_{number}" for number in range(1, lines + 1)] if lines > 1 else [""]
    stretches = [[plan.add(Section(f"L{place}{suffix}")) for suffix in suffixes] for place in range(stations + 1)]
    plan.joints += [Joint(None, End(line)) for line in stretches[0]]
    plan.joints += [Joint(End(line), None) for line in stretches[-1]]
    for place in range(stations):
        prefix = f"S{place + 1}_" if stations > 1 else ""
        add_station(plan, prefix, stretches[place], stretches[place + 1], platforms)
    return plan
