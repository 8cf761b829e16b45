"""The course of a test as pictures and tables show it: few enough points, and short names."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .checks import Flags, Floats
from .display import format_number
from .history import History
from .plan import Plan
from .sample import Sample
from .stresses import Log, by_name
from .wording import amount

_MOST_POINTS = 2000


class Spell(NamedTuple):
    """One stay in a step, which is counted from 0."""

    step: int
    start: float
    end: float


def spells(plan: Plan, until: float, most: int = 400) -> list[Spell] | None:
    """Every stay in a step up to `until`, with any period written out; None if over `most`."""
    periods = np.ceil(until / plan.period) if plan.period else 1
    if periods * plan.steps > 2 * most:
        return None
    starts = (np.arange(periods)[:, None] * (plan.period or 0) + plan.starts).ravel()
    edges = [*starts[starts < until].tolist(), until]
    found = [Spell(j % plan.steps, edges[j], edges[j + 1]) for j in range(len(edges) - 1)]
    return found if len(found) <= most else None


def changes_before(plan: Plan, until: float, most: int = 20) -> list[float]:
    """The times at which a step begins, or none if they are too many to mark."""
    return [spell.start for spell in (spells(plan, until, most + 1) or [])[1:]]


def stress_names(plan: Plan) -> list[str]:
    """A lone stress may have the name "", and a plan with no stresses has none."""
    return list(plan._stresses)


def motion(plan: Plan) -> str | None:
    """What sets the stress apart from plain steps: "a ramp", "a repeating pattern" and so on."""
    return plan._motion


def needs_relation(plan: Plan) -> bool:
    """Whether the stress moves within a step."""
    return not plan._stepped


def readings(plan: Plan) -> int:
    """How many a logged plan has, and 0 for any other."""
    return plan._log.times.size if plan._log else 0


def trace(plan: Plan, name: str | None, until: float, times: Floats) -> tuple[Floats, ...]:
    """A line of one stress up to `until`, as x and y, and the stress at each of `times`.

    With no `name` it is the number of the step. Of a long history, each short span keeps its
    least and its greatest stress, so that no spike is lost.
    """
    if name is None:
        plan, name = plan.replace(stresses=range(1, plan.steps + 1), stress_unit=None), ""
    history = History.of([plan], [name])
    at = history.find(0, np.append(times, until))
    heights = history.stresses(at.segment, at.since)[0]
    x = np.column_stack([history.start, history.start + history.length]).ravel()
    y = np.column_stack([history.low[0], history.high[0]]).ravel()
    if plan.period:
        x, y = _extremes(x[:-2], y[:-2], _MOST_POINTS // 4)
        periods = int(np.ceil(until / plan.period))
        if periods * x.size > 10 * _MOST_POINTS:  # the swings run together into a band
            x = np.linspace(0, until, _MOST_POINTS)
            return x, np.resize([y.min(), y.max()], x.size), heights[:-1]
        x, y = (np.arange(periods)[:, None] * plan.period + x).ravel(), np.tile(y, periods)
    kept = x < until
    x, y = _extremes(np.append(x[kept], until), np.append(y[kept], heights[-1]), _MOST_POINTS)
    new = np.append(True, (np.diff(x) != 0) | (np.diff(y) != 0))
    return x[new], y[new], heights[:-1]


def _extremes(x: Floats, y: Floats, most: int) -> tuple[Floats, Floats]:
    if x.size <= most:
        return x, y
    edges = np.unique([*np.searchsorted(x, np.linspace(x[0], x[-1], most // 4)), x.size])
    kept = [
        first + each
        for first, span in zip(edges, np.split(y, edges[1:-1]), strict=False)
        for each in (0, span.argmin(), span.argmax(), span.size - 1)
    ]
    return x[np.unique(kept)], y[np.unique(kept)]


def last_time(sample: Sample) -> float:
    """The end of the test, unless it stopped at a failure or had no end time."""
    plan = sample.plan
    stopped = plan.stop_at_failure and sample.counts @ sample.failed >= plan.stop_at_failure
    return float(sample.times[-1] if stopped or plan.end_time is None else plan.end_time)


def withdrawn(sample: Sample) -> Flags:
    """The rows of units that were taken off while the test went on."""
    return sample._withdrawn


def with_plan(sample: Sample, plan: Plan) -> Sample:
    """The same units, under a plan that differs in its labels or stresses."""
    return sample._with(plan=plan)


def with_note(sample: Sample, note: str) -> Sample:
    return sample._with(notes=list(dict.fromkeys([note, *sample.notes])))


def stress_words(stresses: Any, units: Any) -> str:
    """A plan's stresses in brief, such as "85 °C, 60 %" or "85 → 145 °C"."""
    words, units = [], by_name(units)
    for name, steps in by_name(stresses).items():
        steps = steps if isinstance(steps, tuple) else (steps,)
        if isinstance(log := steps[0], Log):
            text = f"logged, {format_number(log.values.min())} to {format_number(log.values.max())}"
        else:
            ends: list[Any] = [
                getattr(each, side, each) for each in steps for side in ("start", "end")
            ]
            path = [now for j, now in enumerate(ends) if not j or now != ends[j - 1]]
            arrow = " → "
            if len(path) > 3:  # the first, the farthest from it, and the last
                turn = max(path, key=lambda value: abs(value - path[0]))
                path, arrow = [path[0], *[turn] * (turn != path[-1]), path[-1]], " … "
            text = arrow.join(map(format_number, path))
        words.append(amount(text, units[name]) if units.get(name) else f"{name} {text}".strip())
    return ", ".join(words)


def group_names(samples: Sequence[Sample]) -> list[str]:
    """Each group by its stresses, and by its number too where those do not tell it apart."""
    words = [stress_words(each.plan.stresses, each.plan.stress_unit) for each in samples]
    words = [f"stress {each}" if each.replace(".", "").isdigit() else each for each in words]
    times = Counter(words)
    return [
        each if each and times[each] == 1 else f"Group {number}: {each}".removesuffix(": ")
        for number, each in enumerate(words, 1)
    ]
