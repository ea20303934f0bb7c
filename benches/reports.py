"""Reads what xumlc prints with --json."""

import json
from typing import Any

from measure import Run


def report(run: Run) -> Any:  # noqa: ANN401
    """Warnings and early verdicts may come before it."""
    return json.loads(run.output[run.output.index("{\n") :])


def states(run: Run) -> int:
    return int(report(run)["runs"][0]["states"])


def verdicts(run: Run) -> list[str]:
    return [one["verdict"] for result in report(run)["runs"] for one in result["properties"]]


def outcome(run: Run) -> str:
    """A check that was stopped, or that left any property open, is inconclusive."""
    if not run.is_finished or "inconclusive" in verdicts(run):
        return "inconclusive"
    return str(report(run)["outcome"])


def time_to_settle(run: Run) -> str:
    if run.is_finished and outcome(run) == "inconclusive":
        return f"inconclusive after {run.time()}"
    return run.time()
