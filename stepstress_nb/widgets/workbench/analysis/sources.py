"""From a source to its samples, and to the cells that show it."""

import csv
import io
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ....data.courses import stress_names, with_plan
from ....data.errors import DataError
from ....data.files import words
from ....data.files.plans import Steps
from ....data.files.previews import Preview, preview
from ....data.plan import Plan
from ....data.sample import Sample
from ...base.entries import read_numbers, typed
from . import examples, steps
from .state import SURVIVORS, TABLE, Source, Table, Texts, Unanswered
from .work import Work

#: A longer table is shown only this far, and cannot be edited.
MOST_ROWS = 5000
NO_COLUMN = "(none)"
#: The reader's options, and the parts of a plan that are not steps, by their labels.
QUESTIONS = {
    "n": "Units tested",
    "failed_code": "Code for a failure",
    "sheet": "Sheet",
    "decimal": "Decimal mark",
    "encoding": "Text encoding",
    "start": "The test began",
    "day_first": "Order in dates",
    "restart": "Times count from",
}
SCHEME = {
    "inspection_times": "Inspections at",
    "stop_at_failure": "Stopped at failure number",
    "until": "The steps repeat until",
}
SHORTHANDS = ("time", "status", "count", "cause")
_FRAME_ROLES = {"failed": "status"}


class Read(NamedTuple):
    """What came of a source. There are samples, or else a problem."""

    preview: Preview
    samples: tuple[Sample, ...] = ()
    problem: DataError | None = None
    #: The samples that the source holds whole, with their plans.
    ready: tuple[Sample, ...] = ()

    @property
    def own_plans(self) -> dict[str, Plan]:
        if self.ready:
            return {label: plan for plan, label in _labels(self.ready).items()}
        return dict(zip(self.preview.profiles, self.preview.plans, strict=False))


def read(source: Source, work: Work) -> Read:
    """A file is read again only if its content, its plans or an answer about it has changed."""
    plans, scheme, problem = {}, {}, None
    try:
        scheme = _scheme(source.answers)
        if source.steps is not None:
            plans = steps.plans_in(source.steps, open_end=any(scheme.values()))
    except DataError as error:
        problem = error
    asked = Texts({name: text for name, text in source.answers.items() if name not in SCHEME})
    bare = source.but(steps=None, answers=asked)
    found = work.now(_marked, bare, tuple(plans.items()), tuple(scheme.items()))
    if not problem and source.steps is not None and not plans and found.own_plans:
        problem = Unanswered("The table of steps is empty. Fill it in, or press Undo.")
    return found._replace(samples=(), problem=problem) if problem else found


def _scheme(answers: Texts) -> dict[str, Any]:
    """The arguments of `Plan` that were typed. "none" takes away the source's own."""
    found: dict[str, Any] = {}
    for name, label in SCHEME.items():
        if answers[name].casefold() == steps.NONE:
            found[name] = None
        elif answers[name] and name == "inspection_times":
            found[name] = tuple(read_numbers(answers[name], label))
        elif answers[name]:
            found[name] = steps.figure(answers[name], label)
    return found


def _marked(source: Source, typed_plans: Any, typed_scheme: Any) -> Read:
    found = _read(source, typed_plans, typed_scheme)
    return found._replace(samples=examples.marked(source, found.samples))


def _read(source: Source, typed_plans: Any, typed_scheme: Any) -> Read:
    plans, scheme, found = dict(typed_plans), dict(typed_scheme), Read(Preview())
    try:
        if source.kind == SURVIVORS:
            return found._replace(samples=_survivors(source, plans, scheme))
        if source.samples:
            found = found._replace(ready=source.samples)
        else:
            found = Read(_preview(source, plans, scheme))
            if found.preview.saved:  # Its own plans come first, and are then changed.
                own = _preview(source, {}, {}) if plans or scheme else found.preview
                found = Read(own, ready=tuple(own.samples))
        if found.ready:
            return found._replace(samples=_replanned(found.ready, plans, scheme))
        if found.preview.problem:
            raise DataError(found.preview.problem)
        if not (plans or found.preview.plans or found.preview.samples[0].plan.stresses):
            raise Unanswered(
                "How was the test run? Fill in the table of steps, or press “The stress never "
                "changed”."
            )
        return found._replace(samples=tuple(found.preview.samples))
    except DataError as error:
        return found._replace(problem=error.with_traceback(None))


def _preview(source: Source, plans: dict[str, Plan], scheme: dict[str, Any]) -> Preview:
    content = source.content
    if source.kind == TABLE and (table := _as_given(source.table)).rows:
        text = io.StringIO()
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
            [table.headers, *table.rows]
        )
        content = text.getvalue().encode(errors="replace")
    if not content.strip():
        raise Unanswered("Upload your file, or paste its cells into the table.")
    file = io.BytesIO(content)
    if source.name:
        file.name = source.name
    if scheme.get("until") and not plans:
        raise Unanswered("Type the steps of one cycle into the table, so that they can repeat.")
    given = Steps({label: _under(plan, scheme) for label, plan in plans.items()}) or None
    changes = {} if given else {k: v for k, v in scheme.items() if k != "until"}
    return preview(file, given, rows=MOST_ROWS + 1, changes=changes, **_options(source))


def _as_given(table: Table) -> Table:
    """Without what is empty, but for a column such as 'Failed', which the reader asks about.

    The 'Status' that a new table starts with is not the user's own, and so says nothing.
    """
    own = dict(enumerate(table.headers)).items() - enumerate(Source().table.headers)
    asked = {at for at, name in own if words.marks_failures(name)}
    kept = [j for j in range(len(table.headers)) if j in asked or any(row[j] for row in table.rows)]
    rows = ([row[j] for j in kept] for row in table.rows if any(row))
    return Table.of((table.headers[j] for j in kept), rows)


def _options(source: Source) -> dict[str, Any]:
    answers, options = source.answers, dict[str, Any]()
    for name in (*QUESTIONS, *SHORTHANDS):
        if text := answers[name]:
            options[name] = text == "yes" if name in ("day_first", "restart") else text
            if text == NO_COLUMN:
                options[name] = False
    if "n" in options:
        options["n"] = read_numbers(answers["n"], QUESTIONS["n"])
    if codes := [each.strip() for each in re.split("[,;]", answers["failed_code"]) if each.strip()]:
        options["failed_code"] = codes if codes[1:] else codes[0]
    names = _as_given(source.table).headers if source.kind == TABLE else source.roles
    return options | {"columns": {k: v for k, v in source.roles.items() if k in names} or None}


def _under(plan: Plan, scheme: Mapping[str, Any]) -> Plan:
    changes = dict(scheme)
    if until := changes.pop("until", None):
        if not (period := plan.period or plan.end_time):
            raise Unanswered("The last step needs its end, so that the steps can repeat.")
        changes |= {"period": period, "end_time": until}
    return plan.replace(**changes) if changes else plan


def _survivors(source: Source, plans: dict[str, Plan], scheme: Any) -> tuple[Sample, ...]:
    units: Any = read_numbers(source.answers["n"], QUESTIONS["n"])
    if not units:
        raise Unanswered("How many units were tested?", "source:n")
    if not plans or not all(plan.end_time for plan in plans.values()):
        raise Unanswered("How long did they run, and at what stress? Fill in the table of steps.")
    if len(units) != len(plans):
        raise Unanswered("Type one number of units for each profile, in order.", "source:n")
    each = zip(plans.values(), units, strict=True)
    return tuple(Sample([], _under(plan, scheme), n=n) for plan, n in each)


def _labels(samples: tuple[Sample, ...]) -> dict[Plan, str]:
    plans = dict.fromkeys(each.plan for each in samples)
    return {plan: str(j) * (len(plans) > 1) for j, plan in enumerate(plans, 1)}


def own_scheme(plan: Plan) -> dict[str, Any]:
    return {
        "inspection_times": plan.inspection_times,
        "stop_at_failure": plan.stop_at_failure,
        "until": plan.period and plan.end_time,
    }


def _replanned(
    samples: tuple[Sample, ...], plans: dict[str, Plan], scheme: dict[str, Any]
) -> tuple[Sample, ...]:
    labels, found = _labels(samples), []
    for sample in samples:
        own = sample.plan
        if not (plan := plans.get(labels[own], plans.get("")) if plans else own):
            raise Unanswered(f"The profile {labels[own] or 1} needs its steps.")
        if stress_names(plan) == stress_names(own) and own.stress_unit in (None, plan.stress_unit):
            plan = plan.replace(use_stress=own.use_stress)
        plan = _under(plan, own_scheme(own) | scheme)
        found.append(sample if plan == own else with_plan(sample, plan))
    return tuple(found)


def steps_shown(source: Source, found: Read) -> Table | None:
    """None if the source's own plans do not fit in a table."""
    if source.steps is not None:
        return source.steps
    if plans := found.own_plans:
        return steps.table_of(plans) if steps.can_be_shown(plans) else None
    units = [each.plan.time_unit for each in found.preview.samples]
    return steps.blank_steps(next(iter(units), None))


def cells_shown(source: Source, found: Read) -> tuple[Table, dict[str, str]]:
    """The first rows, and the role of each column that has one."""
    if not found.ready:
        roles = {name: each.role for name, each in found.preview.roles.items()}
        own = source.kind == TABLE or not found.preview.columns
        return source.table if own else Table.of(found.preview.columns, found.preview.rows), roles
    labels, rows = _labels(found.ready), list[dict[str, str]]()
    for sample in found.ready:
        if len(rows) > MOST_ROWS:
            break
        for row in sample.to_frame().head(MOST_ROWS + 1).to_dict("records"):
            cells = {"group": labels[sample.plan]} if len(labels) > 1 else {}
            cells |= {_FRAME_ROLES.get(k, k): "" if v is None else typed(v) for k, v in row.items()}
            rows.append(cells | {"status": "failed" if row["failed"] else "survived"})
    names = list(dict.fromkeys(name for row in rows for name in row))
    headers = [steps.PROFILE if name == "group" else name.capitalize() for name in names]
    table = Table.of(headers, ([row.get(name, "") for name in names] for row in rows))
    return table, dict(zip(headers, names, strict=True))


def as_table(source: Source, found: Read, work: Work) -> Source:
    """The same data as cells that can be edited. It is refused if they would read otherwise."""
    if source.kind == TABLE:
        return source
    table, roles = cells_shown(source, found)
    if len(table.rows) > MOST_ROWS:
        raise DataError(f"A table of over {MOST_ROWS:,} rows cannot be edited here.")
    answers = source.answers | {"sheet": "", "encoding": ""}
    edited = Source(TABLE, source.name, b"", (), table, source.steps, answers, source.roles)
    if found.own_plans:
        edited = edited.but(steps=steps_shown(source, found))
    if found.ready:
        own = {name: typed(value) for name, value in own_scheme(found.ready[0].plan).items()}
        edited = edited.but(answers=Texts(own) | answers, roles=Texts(roles))
    before = found.samples or tuple(found.preview.samples)
    for mark in dict.fromkeys([answers["decimal"], ".", ","]):
        trial = edited.but(answers=edited.answers | {"decimal": mark})
        after = read(trial, work)
        if not before or _bare(after.samples or after.preview.samples) == _bare(before):
            return trial
    raise DataError(
        "These cells cannot be edited here, since they would not be read the same without the "
        "rest of their file. Correct the file itself, and upload it again."
    )


def _bare(samples: Any) -> list[Sample]:
    return [with_plan(each, each.plan.replace(use_stress=None)) for each in samples]
