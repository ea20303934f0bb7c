"""Times a command, and takes its peak memory."""

import subprocess
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Run:
    seconds: float
    mebibytes: float
    output: str
    is_finished: bool

    def time(self) -> str:
        if self.is_finished:
            return f"{self.seconds:.2f} s"
        return f"over {self.seconds:.2f} s" if self.seconds < 10 else f"over {self.seconds:.0f} s"

    def memory(self) -> str:
        return f"{self.mebibytes:,.0f} MiB"

    def times(self, other: "Run") -> str:
        return f"{'' if self.is_finished else 'over '}{self.seconds / other.seconds:,.1f}"


def once(command: str, limit: float = 600) -> Run:
    """Exit statuses 1 and 3 are results of xumlc, and 124 is the time limit."""
    line = ["/usr/bin/time", "-q", "-f", "%M", "-o", "peak", "timeout", str(limit), "sh", "-c", f"exec {command}"]
    started = time.perf_counter()
    done = subprocess.run(line, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
    seconds = time.perf_counter() - started
    if done.returncode not in (0, 1, 3, 124):
        raise SystemExit(f"`{command}` failed:\n{done.stdout}")
    return Run(seconds, int(Path("peak").read_text()) / 1024, done.stdout, done.returncode != 124)


def best(command: str, limit: float = 600) -> Run:
    """The fastest of five runs, or one run if it takes over two seconds."""
    first = once(command, limit)
    more = [once(command, limit) for _ in range(4 if first.seconds < 2 else 0)]
    return min([first, *more], key=lambda run: run.seconds)


def prepare(command: str) -> None:
    done = subprocess.run(command, shell=True, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(f"`{command}` failed:\n{done.stdout}{done.stderr}")


def table(header: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])
