"""`stepstress-nb report`: flags to a plan, a sample, a fit and a report."""

import argparse
import os
import sys
from dataclasses import fields
from pathlib import Path
from typing import Any

from ..data.causes import one_cause
from ..data.courses import with_plan
from ..data.errors import WARNING, DataError
from ..data.files.options import Options
from ..data.files.plans import plans_of, read_plan, steps_grid
from ..data.files.reading import Reading
from ..data.files.saved import replace_file
from ..data.files.sources import fetch
from ..data.plain import plain
from ..data.plan import Plan
from ..data.sample import Sample
from ..data.stresses import Ramp
from ..data.typed import named_numbers
from ..data.wording import rounded
from ..inference.confidence import Confidence
from ..inference.default_family import default_family
from ..inference.findings import usual_answers
from ..inference.intervals.methods import METHODS
from ..inference.no_estimate import fit_if_possible
from ..models.damage import DAMAGE_RULES
from ..models.families import FAMILIES
from ..models.relations import RELATIONS
from ..models.structure import DEFAULT_DAMAGE
from .messages import one_line, with_flags

#: What a flag may add to a saved sample's plan, since it leaves the course of the test alone.
_LABELS = ("stresses", "stress_unit", "time_unit")
_SCHEDULE = ("change_times", "end_time", "stop_at_failure", "inspection_times", "period")
#: Each option of the reader has a flag of its name, but `columns` has --column, once for each.
_READING = tuple(field.name for field in fields(Options) if field.name != "columns")
_PLAN_TABLE = ("stress", "duration", "end", "sheet")
_FEW_FAILURES = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [FILE ...] [options]"
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        type=_path,
        metavar="FILE",
        help="CSV, text or a workbook, of one or more groups",
    )
    add("-o", "--output", type=_path, help="default: NAME-report.html in the current folder")

    add = parser.add_argument_group("the head of the report").add_argument
    add("--title", help="default: names the file")
    add("--product", help="what was tested")
    add("--test-number", metavar="TEXT", help="the lab's own reference")
    add("--author", metavar="NAME")
    add("--date", metavar="TEXT", help="default: today")
    add("--logo", type=_path, metavar="FILE", help="a PNG, JPEG or GIF picture")

    add = parser.add_argument_group("the plan, by flags").add_argument
    time: dict[str, Any] = {"type": _number, "metavar": "T"}
    add("--change-times", nargs="*", help="when the stress changes; none if constant", **time)
    add("--end-time", help="when the test stopped", **time)
    add("--period", help="the steps repeat after this time", **time)
    add("--stresses", nargs="+", type=_stress, metavar="S", help="one a step; 85:105 is a ramp")
    add(
        "--use-stress",
        action="append",
        metavar="S",
        help="the stress in normal use, where life is stated; for several, NAME=S for each",
    )
    add("--stress-unit", metavar="UNIT", help="a label; K, C or F for a temperature")
    add("--time-unit", metavar="UNIT", help="a label, such as h")
    add("--stop-at-failure", type=int, metavar="R", help="the test stopped at this failure")
    add("--inspection-times", nargs="+", help="failures were found only then", **time)

    add = parser.add_argument_group("the plan, from a table of steps").add_argument
    add("--plan", type=_path, metavar="FILE", help="a row for each step; the flags above add to it")
    add("--plan-sheet", metavar="NAME", help="its sheet; without --plan, in the data's workbook")
    add("--plan-duration", metavar="COLUMN", help="how long each step lasts")
    add("--plan-end", metavar="COLUMN", help="when each step ends")
    _column(add, "plan-stress", "each step's stress")

    add = parser.add_argument_group("reading the data, where it is not plain").add_argument
    add("--n", type=int, action="append", help="units tested, with those not listed; once a group")
    add("--time", metavar="COLUMN", help="the times")
    _column(add, "status", "failed or not")
    _column(add, "count", "units in each row")
    _column(add, "cause", "the cause of failure")
    add("--failed-code", nargs="+", metavar="CODE", help="the status that marks a failure")
    add("--column", nargs=2, action="append", metavar=("NAME", "ROLE"), help="a column's role")
    add("--start", metavar="DATE", help="when the test began, if the times are dates")
    add("--day-first", action="store_const", const=True, help="03/04 is in April")
    add("--no-day-first", dest="day_first", action="store_const", const=False, help="in March")
    add("--restart", action="store_const", const=True, help="times start again at each step")
    add("--sheet", metavar="NAME", help="the workbook's sheet")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="such as cp1250")

    add = parser.add_argument_group("the analysis").add_argument
    usual_family = "default: weibull, or exponential for a qualification test with under 5 failures"
    _choice(add, "--family", FAMILIES, None, usual_family)
    add(
        "--relation",
        action="append",
        metavar="NAME",
        help=f"{', '.join(RELATIONS)}; needed to reach a stress that was not tested. For several "
        "stresses, one for all or STRESS=NAME for each",
    )
    add("--interaction", nargs="*", metavar="STRESS", help="of the two stresses, or of two named")
    add("--fixed", action="append", metavar="NAME=X", help="a known value, such as slope=0.7")
    _choice(add, "--damage", DAMAGE_RULES, DEFAULT_DAMAGE, f"default: {DEFAULT_DAMAGE}")
    add("--ratio", type=_number, help="instead, a known ratio of each step's parameter to the last")
    add("--only-cause", metavar="CAUSE", help="fit this cause; the others count as withdrawals")
    add("--reliability-at", nargs="+", default=[], help="also state reliability then", **time)
    add(
        "--failure-rate-at",
        nargs="+",
        default=[],
        help="also state the failure rate then; on a mission or duty cycle, its average until then",
        **time,
    )
    add("--mission", type=_path, metavar="FILE", help="state life under this table of steps")
    add("--duty-cycle", type=_path, metavar="FILE", help="the same, for steps that repeat")
    usual = (
        "default: for the main answer chi-square, exact, calibrated or profile, whichever suits "
        "the data. The studentized ones cover poorly, as does bootstrap-t with few failures"
    )
    _choice(add, "--method", METHODS, None, usual)
    add("--level", type=_number, default=0.95, help="default: 0.95")
    usual = "default: both, with the one-sided bound beneath, or that alone if it is chi-square"
    _choice(add, "--side", ["both", "lower", "upper"], None, usual)
    add("--resamples", type=int, default=1000, metavar="N", help="default: 1000")
    add("--seed", type=_seed, default=0, metavar="N", help="default: 0")


def run(options: argparse.Namespace) -> None:
    output = options.output or Path(f"{options.files[0].stem}-report.html")
    tables = options.plan, options.mission, options.duty_cycle
    for source in filter(None, [*options.files, *tables, options.logo]):
        if output.exists() and source.exists() and os.path.samefile(output, source):
            raise DataError(f"The report would overwrite {str(source)!r}. Give another --output.")
    if output.is_dir() or not output.parent.is_dir():
        raise DataError(f"--output must be a file in a folder that exists, not {str(output)!r}.")
    model, where = _model(options), _mission(options)
    options.use_stress = _use_stress(options.use_stress)
    samples = []
    for path in options.files:
        try:
            samples += _samples(path, options)
        except DataError as error:
            raise DataError(f"{path.name!r}: {error}") if options.files[1:] else error from None
    if options.only_cause is not None:
        samples = list(one_cause(samples, options.only_cause))
    asked = {"times": options.reliability_at, "rate_times": options.failure_rate_at}
    family = options.family or default_family(samples, model["fixed"] or ())
    subject = fit_if_possible(samples, family, **model)
    quantities = usual_answers(subject, where, **asked)

    # matplotlib is slow to load, and neither --help nor a refusal should wait for it.
    from ..report.cover import Cover
    from ..report.description import in_brief
    from ..report.writer import AUTOMATIC, build_report

    title = options.title or _title(samples, options.files)
    cover = Cover(title, **_given(options, ("product", "test_number", "author", "date", "logo")))
    side = options.side or AUTOMATIC
    confidence = Confidence(options.method, options.level, side, options.resamples, options.seed)
    report = build_report(subject, confidence, quantities=quantities, **where)
    if not options.family and sum(each.failures.sum() for each in samples) < _FEW_FAILURES:
        report.warn(
            f"No family was given, so the {family} family was used. So few failures cannot "
            "choose one, and another may give a very different answer."
        )
    replace_file(output, report.html(cover))
    said = dict.fromkeys(str(note) for sample in samples for note in sample.notes)
    told = (note for note in said if not note.startswith(WARNING) and note not in report.notes)
    notes = [plain(with_flags(note)) for note in told]
    lead = dict.fromkeys([in_brief(samples), report.answer, *report.further])
    warnings = [f"Warning: {rounded(plain(with_flags(warning)))}" for warning in report.notes]
    encoding = sys.stdout.encoding or "utf-8"
    for line in (*notes, *lead, *warnings, f"Wrote {output}"):
        print(one_line(line).encode(encoding, "replace").decode(encoding))


def _model(options: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `fit`."""
    relation: Any = None
    if given := [each for text in options.relation or () for each in text.split(",")]:
        pairs = [each.rpartition("=") for each in given]
        relation = {name.strip(): law.strip() for name, _, law in pairs}
        if "" in relation and len(relation) > 1:
            raise DataError("Give one --relation for all stresses, or name the stress in each.")
        relation = relation.get("", relation)
    return {
        "relation": relation,
        "ratio": options.ratio,
        "interaction": None if options.interaction is None else options.interaction or True,
        "fixed": named_numbers(", ".join(options.fixed or ()), "--fixed") or None,
        "damage": options.damage,
    }


def _use_stress(given: list[str] | None) -> float | dict[str, float] | None:
    if given and not any("=" in each for each in given):
        try:
            return float(given[-1])
        except ValueError:
            raise DataError(
                f"--use-stress must be a number with a decimal point, not {given[-1]!r}."
            ) from None
    return named_numbers(", ".join(given), "--use-stress") if given else None


def _mission(options: argparse.Namespace) -> dict[str, Any]:
    """The `plan` of the quantities, if there is one."""
    if options.mission and options.duty_cycle:
        raise DataError("Give either --mission or --duty-cycle.")
    if not (path := options.mission or options.duty_cycle):
        return {}
    try:
        plan = read_plan(path, **_given(options, ("decimal", "encoding")))
    except DataError as error:
        raise DataError(f"In {path.name!r}: {error}") from None
    if options.duty_cycle and not plan.period:
        if plan.end_time is None:
            raise DataError(f"In {path.name!r}: give the last step its length, to end the cycle.")
        plan = plan.replace(period=plan.end_time, end_time=None)
    return {"plan": plan}


def _samples(path: Path, options: argparse.Namespace) -> list[Sample]:
    given, table = _given(options, (*_SCHEDULE, *_LABELS)), _given(options, _PLAN_TABLE, "plan_")
    plan: Any = None
    if options.plan or "sheet" in table:
        try:
            content, sheet = fetch(options.plan or path)[0], table.pop("sheet", None)
            grid = steps_grid(content, sheet=sheet, **_given(options, ("decimal", "encoding")))
            plan = plans_of(grid, **table, decimal=options.decimal)
        except DataError as error:
            reason = with_flags(str(error), plan_table=True)
            raise DataError(f"In the plan's table: {reason}") from None
    elif table:
        raise DataError(f"--plan-{next(iter(table))} needs a table of steps. Give it as --plan.")
    elif "change_times" in given:
        plan = Plan(**given)
    chosen = Options(**_given(options, _READING), columns=dict(options.column or ()))
    reading = Reading(chosen, needs_plan=True, changes=given)
    samples = reading.run(path, plan)
    if reading.saved and given:
        samples = [_relabelled(sample, given) for sample in samples]
    return samples


def _relabelled(sample: Sample, given: dict[str, Any]) -> Sample:
    changed = sample.plan.replace(**given)
    for name in _SCHEDULE:
        if getattr(changed, name) != getattr(sample.plan, name):
            raise DataError(f"The file holds its own plan, which differs. Leave out {name}.")
    return with_plan(sample, changed)


def _title(samples: list[Sample], files: list[Path]) -> str | None:
    """The groups of one file are named for their stresses, which would make a long heading."""
    names = ", ".join(path.name for path in files)
    return f"Step-stress test: {names}" if len(samples) > len(files) else None


def _given(options: argparse.Namespace, names: tuple[str, ...], prefix: str = "") -> dict[str, Any]:
    values = {name: getattr(options, prefix + name) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def _column(add: Any, name: str, holds: str) -> None:
    found = add(f"--{name}", metavar="COLUMN", help=holds)
    add(f"--no-{name}", dest=found.dest, action="store_const", const=False, help="no such column")


def _choice(add: Any, flag: str, names: Any, default: str | None, more: str) -> None:
    add(flag, choices=names, default=default, metavar="NAME", help=f"{', '.join(names)}; {more}")


def _path(text: str) -> Path:
    return Path(os.path.expanduser(text))


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a number. Write a decimal point, put spaces between numbers, and "
            "put FILE before the flags"
        ) from None


def _stress(text: str) -> float | Ramp:
    start, ramp, end = text.partition(":")
    try:
        return Ramp(_number(start), _number(end)) if ramp else _number(text)
    except DataError as error:
        raise argparse.ArgumentTypeError(str(error).rstrip(".")) from None


def _seed(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 0 or more")
    return int(text)
