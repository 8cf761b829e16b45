"""One reading of a source, through the four stages."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from .. import checks
from ..errors import DataError
from ..plan import Plan, require_plan
from ..sample import Sample
from .cells import finding
from .cells.grid import Grid, quote
from .cells.table import Table
from .cells.workbook import Workbook
from .options import Options
from .plans import Steps, plans_of, steps_grid
from .restore import is_saved, restore
from .roles.evidence import assign
from .roles.roles import Roles
from .rows.assemble import assemble
from .rows.groups import Plans
from .rows.stresses import with_use_stress
from .sources import Source, fetch, load, unpack


@dataclass
class Reading:
    """It keeps what each stage found, so that there is something to show after an error.

    `several` allows more than one group. `needs_plan` refuses a table that gives neither a plan
    nor a stress, rather than taking it for a test at constant stress.
    """

    options: Options
    several: bool = True
    needs_plan: bool = False
    #: Arguments of `Plan` that add to the plans of a table of steps, or to a constant stress.
    changes: Mapping[str, Any] = field(default_factory=dict)
    saved: bool = False
    sheets: list[str] = field(default_factory=list)
    grid: Grid | None = None
    table: Table | None = None
    roles: Roles | None = None
    #: The plans that the source itself holds.
    own_plans: list[Plan] = field(default_factory=list)
    #: The name of each, if they come from a table of steps.
    profiles: list[str] = field(default_factory=list)

    def run(self, source: Source, plan: Any = None) -> list[Sample]:
        options = self.options
        fetched, name = fetch(source)
        content = unpack(fetched)
        del fetched
        if isinstance(content, list):
            return self._saved([sample for file in content for sample in _unzipped(file)], plan)
        book = content if isinstance(content, Workbook) else None
        self.sheets = book.names if book else []
        self.grid = grid = load(
            content, _suits, sheet=options.sheet, decimal=options.decimal, encoding=options.encoding
        )
        del content  # a long file would stay in memory beside its cells
        if is_saved(grid):
            self.saved = True
            return self._saved(restore(grid), plan)
        self.table = table = finding.sample_table(grid, options.named, options.decimal)
        plans = self._own_plans(book, table) if plan is None else self._given_plans(plan)
        planned = plans is not None
        plans = {key: p.replace(**self.changes) for key, p in (plans or {"": Plan([])}).items()}
        self.roles = roles = Roles(table, options, plans.values())
        assign(roles)
        if self.needs_plan and not (planned or roles.get("stress")):
            raise DataError(
                "The data do not say how the test was run. Give the plan too, as in "
                "Plan(change_times=[5], end_time=6), or Plan([]) at constant stress."
            )
        tidy = isinstance(plan, Steps) or not isinstance(plan, Plan | Mapping)
        return assemble(roles, plans, planned=planned, several=self.several, tidy=tidy, name=name)

    @property
    def notes(self) -> list[str]:
        return self.grid.notes if self.grid else []

    @property
    def _names(self) -> list[str]:
        return self.table.names if self.table else []

    def _given_plans(self, plan: Any) -> Plans:
        if isinstance(plan, Steps):
            return self._noted(plan)
        if isinstance(plan, Mapping) and plan:
            return {str(label): require_plan(each) for label, each in plan.items()}
        if isinstance(plan, Plan | list | tuple | dict | int | float):
            return {"": require_plan(plan)}
        try:
            return self._noted(plans_of(steps_grid(fetch(plan)[0]), shared=self._names))
        except DataError as error:
            raise DataError(f"In the plan's table (options go to read_plan): {error}") from None

    def _noted(self, steps: Steps) -> Steps:
        self.notes.extend([*steps.notes, *steps.warnings])
        return steps

    def _own_plans(self, book: Workbook | None, table: Table) -> Plans | None:
        """Steps above the table, or on another sheet."""
        grid, top = table.grid, table.header or 0
        above = replace(grid, rows=grid.rows[:top], lines=grid.lines[:top], notes=[], bulk=None)
        found = {"above the table": above} if top > 1 and finding.holds_steps(above) else {}
        hidden = []
        if book and book.names[1:]:
            for name, head in book.heads().items():
                if (
                    name != grid.sheet
                    and finding.holds_steps(head)
                    and not finding.holds_units(head)
                ):
                    if name in book.hidden:
                        hidden.append(name)
                    else:
                        found[f"on the sheet {quote(name)}"] = book.read(name, _suits)
        if hidden and not found:
            raise DataError(
                f"The only steps in the workbook are on the hidden sheet {quote(hidden[0])}, "
                "which may be left from another test. If they are this test's, unhide that sheet "
                "and save the workbook. If not, delete that sheet, or give the plan."
            )
        if not found:
            return None
        (place, steps), *others = found.items()
        try:
            if others:
                raise DataError(f"There are more {', and '.join(p for p, _ in others)}.")
            plans = self._noted(plans_of(steps, decimal=self.options.decimal, shared=self._names))
        except DataError as error:
            raise DataError(
                f"In the steps {place}: {error} Or give the plan: read_plan takes these options "
                "and sheet=, and Plan([]) is a constant stress."
            ) from None
        table.note(f"The plan was read from the steps {place}.")
        self.own_plans, self.profiles = list(plans.values()), list(plans)
        return plans

    def _saved(self, samples: list[Sample], plan: Any) -> list[Sample]:
        """Saved samples, if no argument contradicts them."""
        options = self.options
        self.saved = True
        self.own_plans = plans = [sample.plan for sample in samples]
        if not samples:
            raise DataError("There is nothing to read: the zip archive is empty.")
        if len(samples) > 1 and not self.several:
            raise DataError(f"The file holds {len(samples)} groups. Open it with read_samples.")
        for given in [] if plan is None else self._given_plans(plan).values():
            given = given.replace(**self.changes)
            for own in plans:
                if options.use_stress is not None:
                    given = given.replace(use_stress=own.use_stress)
                _require_same(own, given)
        sizes = [sample.n for sample in samples]
        n = [checks.whole(each, "n") for each in checks.several(options.n)]
        if n not in ([], sizes, [sum(sizes)]):
            raise DataError(
                f"The file holds a whole sample of {sum(sizes)} units, not {sum(n)}. Leave out n=."
            )
        fixed = {role: role for role in options.shorthands} | {"failed_code": "failed"}
        for option in (*fixed, "columns", "start", "restart"):
            value = getattr(options, option)
            unused = option == "cause" and not any(sample.causes for sample in samples)
            if value not in (None, {}) and str(value) != fixed.get(option) and not unused:
                raise DataError(f"The columns of a saved sample are fixed. Leave out {option}=.")
        if options.use_stress is None:
            return samples
        plans = with_use_stress(plans, options.use_stress)
        return [sample._with(plan=own) for sample, own in zip(samples, plans, strict=True)]


def _suits(grid: Grid) -> bool:
    return is_saved(grid) or finding.holds_units(grid)


def _unzipped(file: bytes) -> list[Sample]:
    if not is_saved(grid := load(file, _suits)):
        raise DataError(
            "The file is a zip archive, and not one of saved samples. Unpack it, and give the "
            "file that holds the table."
        )
    return restore(grid)


def _require_same(own: Plan, given: Plan) -> None:
    if own != given:
        there, here = own._arguments(), given._arguments()
        differences = [
            f"{key} is {there.get(key)!r} there and {here.get(key)!r} here"
            for key in {**there, **here}
            if there.get(key) != here.get(key)
        ]
        raise DataError(
            f"The file holds its own plan, which differs from the one given: "
            f"{'; '.join(differences)}. Leave out the plan to use the file's. To use another, "
            "give read_sample the saved sample's to_frame()."
        )
