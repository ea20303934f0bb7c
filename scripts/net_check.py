"""Loads a PNML file with pm4py, and prints as JSON its stable configurations and which scenarios it can fire."""

import argparse
import json
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pm4py

Marking = frozenset[str]
Outputs = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Transition:
    name: str
    inputs: Marking
    outputs: Marking

    @property
    def is_stimulus(self) -> bool:
        return " gets " in self.name or self.name.endswith(" expires")

    def sends(self) -> Outputs:
        sender, _, signal = self.name.removesuffix(" to environment").partition(" sends ")
        return ((sender, signal),) if self.name.endswith(" to environment") else ()


class Net:
    def __init__(self, path: str) -> None:
        net, initial, _ = pm4py.read_pnml(path, auto_guess_final_marking=True)
        self.names = {place.name: place.properties["place_name_tag"] for place in net.places}
        self.initial: Marking = frozenset(place.name for place in initial)
        self.by_place: dict[str, list[Transition]] = {}
        for loaded in net.transitions:
            inputs = frozenset(arc.source.name for arc in loaded.in_arcs)
            transition = Transition(loaded.label, inputs, frozenset(arc.target.name for arc in loaded.out_arcs))
            self.by_place.setdefault(max(inputs, key=lambda place: int(place[1:])), []).append(transition)

    def steps(self, marking: Marking) -> Iterator[tuple[Transition, Marking]]:
        for transition in (each for place in marking for each in self.by_place.get(place, [])):
            if transition.inputs <= marking:
                rest = marking - transition.inputs
                if rest & transition.outputs:
                    raise ValueError(f"the net is not safe at {transition.name}")
                yield transition, rest | transition.outputs

    def is_stable(self, marking: Marking) -> bool:
        names = [self.names[place] for place in marking]
        waiting = (" holds " in name and "deferred place" not in name or ": pending " in name for name in names)
        return "no reaction under way" in names and not any(waiting)

    def configuration(self, marking: Marking) -> tuple[str, ...]:
        names = (self.names[place] for place in marking)
        return tuple(sorted(name for name in names if ":" not in name and (" in " in name or " with " in name)))

    def reachable(self) -> set[Marking]:
        seen, todo = {self.initial}, [self.initial]
        while todo:
            new = {marking for _, marking in self.steps(todo.pop())} - seen
            seen |= new
            todo += new
        return seen

    def settle(self, starts: Iterable[tuple[Marking, Outputs]], most_outputs: int) -> set[tuple[Marking, Outputs]]:
        """The stable markings that follow without a stimulus, each with its outputs object by object."""
        seen = set(starts)
        todo = list(seen)
        while todo:
            marking, outputs = todo.pop()
            for transition, after in self.steps(marking):
                way = (after, tuple(sorted(outputs + transition.sends(), key=lambda output: output[0])))
                if not transition.is_stimulus and len(way[1]) <= most_outputs and way not in seen:
                    seen.add(way)
                    todo.append(way)
        return {way for way in seen if self.is_stable(way[0])}

    def shows(self, marking: Marking, states: dict[str, Any]) -> bool:
        wanted = {f"{name} in {state}" for name, own in states.items() for state in own["configuration"]}
        for name, own in states.items():
            for key, value in own.get("attributes", {}).items():
                wanted.add(f"{name} with {key} = {value if isinstance(value, str) else json.dumps(value)}")
        return wanted <= set(self.configuration(marking))

    def fires(self, scenario: dict[str, Any]) -> bool:
        markings = {way[0] for way in self.settle([(self.initial, ())], len(scenario["start"]["outputs"]))}
        for step in scenario["steps"]:
            given = step["stimulus"]
            name = ("{event} of {object} expires" if given["is_timeout"] else "{object} gets {event}").format(**given)
            outputs = sorted(((each["object"], each["event"]) for each in step["outputs"]), key=lambda each: each[0])
            firsts = [(after, ()) for marking in markings for fired, after in self.steps(marking) if fired.name == name]
            ends = self.settle(firsts, len(outputs))
            markings = {end for end, sent in ends if list(sent) == outputs and self.shows(end, step["states"])}
        return bool(markings)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pnml")
    parser.add_argument("scenarios", type=Path, help="the output of `xumlc scenarios --json`")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    net = Net(args.pnml)
    stable = {net.configuration(marking) for marking in net.reachable() if net.is_stable(marking)}
    fired = [net.fires(scenario) for scenario in json.loads(args.scenarios.read_text())["scenarios"]]
    print(json.dumps({"stable": sorted(stable), "fired": fired}))


if __name__ == "__main__":
    main()
