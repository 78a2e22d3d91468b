"""One run of the benchmarks: its settings, and the figures that it prints."""

import operator
from dataclasses import dataclass, field
from typing import Literal

from benchmarks.timing import Job, Timing, race

_HOLDS = {"at least": operator.ge, "at most": operator.le, "under": operator.lt}


@dataclass
class Bench:
    rounds: int
    peers: list[str]
    verbose: bool
    verdicts: list[bool] = field(default_factory=list)

    def note(self, text: str) -> None:
        print(f"  {text}")

    def time(self, *jobs: Job) -> list[Timing]:
        if self.verbose:
            for job in jobs:
                self.note(f"$ {job}")
        timings = race(jobs, self.rounds)
        self.note(f"{'':<34}{'time':>10}{'CPU':>11}{'peak memory':>13}{'best of':>9}")
        for timing in timings:
            self.note(
                f"{timing.label:<34}{timing.seconds:>8.2f} s{timing.cpu_seconds:>9.2f} s"
                f"{timing.megabytes:>10,.0f} MB{timing.runs:>9}"
            )
        return timings

    def figure(self, label: str, value: float) -> None:
        """A ratio that has no target."""
        self.note(f"{label:<34}{value:>8.2f} x")

    def target(
        self,
        label: str,
        value: float,
        bound: Literal["at least", "at most", "under"],
        limit: float,
        unit: str = "x",
    ) -> None:
        self.verdicts.append(met := _HOLDS[bound](value, limit))
        wanted = f"target: {bound} {limit:g} {unit}"
        self.note(f"{label:<34}{value:>8.2f} {unit:<4}{wanted:<24}{'met' if met else 'MISSED':>6}")
