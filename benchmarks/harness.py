"""What every benchmark shares: a timer, and a ratio held against its target."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One measured ratio, which must be at most or at least its target."""

    work: str
    ratio: float
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    @property
    def met(self) -> bool:
        return (self.at_least or 0) <= self.ratio <= (self.at_most or float("inf"))

    def __str__(self) -> str:
        bounds = ((">=", self.at_least), ("<=", self.at_most))
        target = " ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound)
        verdict = "ok  " if self.met else "MISS"
        return f"{verdict} {self.ratio:7.2f} {target:7} {self.work}  [{self.detail}]"


def seconds(work: Callable[[], object], repeats: int = 7) -> float:
    """The least time of several runs, which is the one that other load disturbs least."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(*works: Callable[[], object], turns: int, repeats: int = 3) -> list[float]:
    """`seconds` for each work. They take turns, so that a slow spell falls on all alike."""
    rounds = [[seconds(work, repeats) for work in works] for _ in range(turns)]
    return [min(times) for times in zip(*rounds, strict=True)]
