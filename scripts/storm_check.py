"""Checks the properties of a JANI file with Storm, and prints their values and the time taken as JSON."""

import argparse
import json
import time

import stormpy


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jani")
    parser.add_argument("--precision", default="1e-6", help="absolute, for time-bounded properties")
    args = parser.parse_args()
    stormpy.set_settings(["--timebounded:precision", args.precision, "--timebounded:absolute"])
    stormpy.set_loglevel_error()

    started = time.perf_counter()
    description, properties = stormpy.parse_jani_model(args.jani)
    model = stormpy.build_model(description, properties)
    values = {
        prop.name: stormpy.model_checking(model, prop, only_initial_states=True).at(model.initial_states[0])
        for prop in properties
    }
    print(json.dumps({"values": values, "states": model.nr_states, "seconds": time.perf_counter() - started}))


if __name__ == "__main__":
    main()
