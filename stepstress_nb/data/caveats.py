"""The notes of samples that belong beside an answer, and not only in the account of the reading.

A note is known by its wording, which is all that a saved file keeps. So these wordings must stay.
"""

import re
from collections.abc import Iterable, Iterator, Sequence

from .files import words
from .files.cells.grid import listing
from .plan import Plan
from .sample import Sample
from .stresses import by_name
from .wording import amount, number

ALL_FAILED = "There is no status column, so every unit was read as failed."
AS_PERCENTAGES = "Percentages were read as the sheet shows them"

_RAN, _SO = "Every unit ran at ", ", so the answer holds at "
_HELD = re.compile(rf"{_RAN}.+{_SO}.+ only\.")
# Earlier releases named a constant column in these two notes, but not its value.
_NAME = r"'([^']+)'"
_UNUSED = re.compile(rf"{_NAME} \(it is the same in every row\)")
_STAYED = re.compile(r"Each unit stayed at its .+ throughout\.")


def caveats(samples: Iterable[Sample]) -> list[str]:
    """What the reader of an answer from these samples must know about them, each thing once.

    These are the warnings of the reading, without their prefix; each condition that was held
    constant and is not in the plans; and that a list with no survivor was read as all failed.
    """
    groups = list(samples)
    warnings: list[str] = []
    held: dict[str, list[Sample]] = {}
    for sample in groups:
        notes = list(map(str, sample.notes))
        warnings += sample._warnings
        warnings += doubts_of_use(sample.plan, notes)
        for note in filter(_HELD.fullmatch, [*notes, *_held_before(sample.plan, notes)]):
            held.setdefault(note, []).append(sample)
    said = [note if len(own) == len(groups) else _of_some(note, own) for note, own in held.items()]
    if listed := [each for each in groups if ALL_FAILED in each.notes and each.failed.all()]:
        who = "Every unit was" if len(listed) == len(groups) else f"{_units_of(listed)} were all"
        said.append(
            f"{who} read as failed. If others survived, the lives here are too short: add those "
            "units, or give the number tested and the end of the test."
        )
    return list(dict.fromkeys([*warnings, *said]))


def held_constant(name: str, value: float | str, unit: str | None, *, nearly: bool = False) -> str:
    """The note on a condition that is left out of the plans, since it never changed."""
    level = "about " * nearly + amount(value, unit, 3 if nearly else 12)
    return f"{_RAN}{level} ({name}){_SO}{level} only."


def doubts_of_use(plan: Plan, notes: Sequence[str]) -> list[str]:
    """A sheet stores 50% as 0.5, so a use stress that was copied from one may be a fraction."""
    if not any(note.startswith(AS_PERCENTAGES) for note in notes):
        return []
    units = by_name(plan.stress_unit)
    return [
        f"The use stress is {amount(use, units[name], 12)}, since a cell that shows 85% is read "
        f"as 85. If {amount(100 * use, units[name], 12)} is meant, give {number(100 * use, 12)}."
        for name, use in by_name(plan.use_stress).items()
        if "%" in (units.get(name) or "")
        and 0 < use <= 1
        and all(isinstance(level, float) and level > 10 for level in plan._stresses.get(name, [0]))
    ]


def _held_before(plan: Plan, notes: list[str]) -> Iterator[str]:
    """The same notes for a sample that was saved without them."""
    if any(map(_HELD.fullmatch, notes)):
        return
    headers = [name for note in notes for name in _UNUSED.findall(note) if words.is_condition(name)]
    stayed = [name for note in filter(_STAYED.fullmatch, notes) for name in re.findall(_NAME, note)]
    for header in stayed:
        name, unit = words.split_unit(header)
        # A lone stress has lost its name, and is known by its unit alone.
        if list(plan._stresses) == [""]:
            kept = not stayed[1:] or plan.stress_unit in (unit, words.stress_unit(unit or ""))
        else:
            kept = name in plan._stresses or header in plan._stresses
        headers += [header] * (not kept)
    if stayed[1:] and set(stayed) <= set(headers) and list(plan._stresses) == [""]:
        return  # the plan was changed since, and does not tell which it kept
    for header in headers:
        yield f"{_RAN}one value of {header!r}{_SO}that value only."


def _of_some(note: str, samples: list[Sample]) -> str:
    """Samples from several files need not share a condition, so 'every unit' would be false."""
    condition = note.removeprefix(_RAN).rpartition(_SO)[0]
    return (
        f"{_units_of(samples)} ran at {condition}. The answer takes no account of that, though "
        "the other units may have run at another value."
    )


def _units_of(samples: list[Sample]) -> str:
    names = [each.source or each.name for each in samples]
    return (
        f"The units of {listing(dict.fromkeys(names), 5)}" if all(names) else "Some groups' units"
    )
