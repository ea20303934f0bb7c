"""Derives the control table from a track plan: a route from each signal to each line or platform ahead of it."""

from collections import defaultdict, deque
from dataclasses import dataclass

from track_plan import End, Lie, Plan, Section

# For each section's name, the joints ahead of a train: the end that it leaves, and the end that it enters.
Exits = dict[str, list[tuple[End, End]]]


@dataclass
class Route:
    name: str
    is_up: bool
    signal: str
    approach: str
    tracks: list[str]
    # In the order in which a train meets them.
    points: dict[str, Lie]


def exits_of(plan: Plan, is_up: bool) -> Exits:
    exits: Exits = defaultdict(list)
    for joint in plan.joints:
        if joint.west and joint.east:
            near, far = (joint.west, joint.east) if is_up else (joint.east, joint.west)
            exits[near.section.name].append((near, far))
    return exits


def routes_from(start: Section, signal: str, is_up: bool, exits: Exits) -> list[Route]:
    """The search is breadth first, so of several ways to one place it takes that with the fewest sections."""
    routes = []
    seen = {start.name}
    waiting: deque[tuple[str, list[str], dict[str, Lie]]] = deque([(start.name, [], {})])
    while waiting:
        here, tracks, points = waiting.popleft()
        for near, far in exits[here]:
            there = far.section.name
            if there in seen:
                continue
            seen.add(there)
            lies = points | {end.section.point: end.lie for end in (near, far) if end.section.point and end.lie}
            if far.section.point:
                waiting.append((there, [*tracks, there], lies))
            else:
                routes.append(Route(f"{start.name}_{there}", is_up, signal, start.name, [*tracks, there], lies))
    return routes


def control_table(plan: Plan) -> list[Route]:
    exits = {is_up: exits_of(plan, is_up) for is_up in (True, False)}
    routes = []
    for section in plan.sections:
        for is_up, signal in ((True, section.up_signal), (False, section.down_signal)):
            if signal:
                routes += routes_from(section, signal, is_up, exits[is_up])
    return routes
