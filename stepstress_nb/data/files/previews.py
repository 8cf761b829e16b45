"""A look at how a source is read, for a form in which the user can correct it."""

from dataclasses import dataclass, field
from typing import Any

from ..errors import WARNING, DataError
from ..plan import Plan
from ..sample import Sample
from .cells.grid import Cells
from .options import Options
from .reading import Reading
from .restore import saved_table
from .roles.roles import Finding
from .saved import HEADER
from .sources import Source


@dataclass
class Preview:
    """What could be learnt about a source before `problem`, if there was one, stopped it."""

    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None
    columns: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    #: The role and the reason for it, by column. After a problem, some columns may have none.
    #: The option columns={name: role} overrides one; `roles.roles.ROLES` lists the choices.
    roles: dict[str, Finding] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    samples: list[Sample] = field(default_factory=list)
    #: The plans that the source holds: those of a saved file, or of its own table of steps.
    plans: list[Plan] = field(default_factory=list)
    profiles: list[str] = field(default_factory=list)
    #: Whether it is in the saved format, whose plans and columns are fixed.
    saved: bool = False
    problem: str | None = None

    @property
    def chosen(self) -> dict[str, str]:
        """The first column in each role."""
        return {found.role: name for name, found in reversed(self.roles.items())}


def preview(
    source: Source, plan: Any = None, *, rows: int = 10, changes: Any = None, **options: Any
) -> Preview:
    """Read a source as `read_samples` does. Bad data never raises, and no warning is given."""
    found, reading = Preview(), Reading(Options())
    try:
        reading = Reading(Options(**options), changes=changes or {})
        found.samples = reading.run(source, plan)
    except DataError as error:
        found.problem = str(error)
    found.sheets, found.plans, found.saved = reading.sheets, reading.own_plans, reading.saved
    found.profiles = reading.profiles
    notes = [*reading.notes, *(note for sample in found.samples for note in sample.notes)]
    found.warnings = [
        n.removeprefix(WARNING) for n in dict.fromkeys(notes) if n.startswith(WARNING)
    ]
    if (grid := reading.grid) is None:
        return found
    found.sheet, table = grid.sheet, reading.table
    if found.saved and found.plans:
        table = saved_table(grid)[0]
        known = (*HEADER, "cause", "after", "entered", "serial", "group")
        found.roles = {n: Finding(n, "by the saved format") for n in table.names if n in known}
    elif table and reading.roles:
        found.roles = {table.names[at]: each for at, each in sorted(reading.roles.found.items())}
    if table:
        _show(found, table.names, [table.grid.rows[row] for row in table.body[:rows]])
    else:  # the first lines, as they are
        width = min(max(map(len, grid.rows[:rows]), default=0), 50)
        _show(found, [f"column {at + 1}" for at in range(width)], grid.rows[:rows])
    return found


def _show(found: Preview, names: list[str], rows: list[Cells]) -> None:
    found.columns = list(map(str, names))
    found.rows = [[*map(str, row), *[""] * len(names)][: len(names)] for row in rows]
