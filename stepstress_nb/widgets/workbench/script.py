"""Python that gives what the Workbench shows. A user's text enters it only through repr."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...data.datasets import DATASETS
from ...data.plan import Plan
from ...data.sample import Sample
from ...inference.bayes.result import Posterior
from ...inference.confidence import Confidence
from ...inference.diagnostics.refits import comparable, options_of
from ...inference.fit_result import Fit
from ...inference.life import Where
from ...models.quantities import Quantity
from ...models.structure import DEFAULT_DAMAGE
from .group import GIVEN, PASTE, UPLOAD, Reading

_WIDTH = 88
# Up to here the rows stand in the code, which then runs anywhere.
_MOST_ROWS = 2000


class Session(NamedTuple):
    """All the choices that were made in the Workbench."""

    readings: Sequence[Reading]
    cause: Any
    fit: Fit
    confidence: Confidence
    where: Where
    quantities: Sequence[Quantity]
    posterior: Posterior | None


class _Code(str):
    """Stands in a call as it is, where other strings are quoted."""

    def __repr__(self) -> str:
        return str(self)


def sample_file(number: int, groups: int) -> str:
    return f"group{number}.csv" if groups > 1 else "sample.csv"


def script(session: Session, title: str | None) -> str:
    readings, fit, confidence = session.readings, session.fit, session.confidence
    names = [f"group{j + 1}" for j in range(len(readings))] if readings[1:] else ["sample"]
    blocks = [["import stepstress_nb as ss"]]
    for number, (name, reading) in enumerate(zip(names, readings, strict=True), 1):
        blocks.append(_read(name, reading, sample_file(number, len(names))))
        if session.cause is not None:
            blocks[-1].append(f"{name} = {name}.for_cause({session.cause!r})")
    if readings[1:]:
        blocks.append([f"sample = [{', '.join(names)}]"])

    sample = _Code("sample")
    model = {name: v for name, v in options_of(fit).items() if v != DEFAULT_DAMAGE}
    drawn = {"resamples": confidence.resamples, "rng": confidence.rng}
    options = {"method": confidence.method, "level": confidence.level, **drawn}
    blocks.append(
        [
            _call("fit = ss.fit", sample, fit.model.family, **model),
            _call("estimates = fit.summary", **options),
            "print(estimates)",
        ]
    )
    parts = confidence.by_method(fit, session.quantities).items()
    lists = ["quantities", "others"][: len(parts)]
    for (method, wanted), name, table in zip(parts, lists, ["life", "rest"], strict=False):
        chosen = options | {"method": method, "side": confidence.side}
        blocks.append(
            [
                *_quantities(name, wanted),
                _call(f"{table} = fit.summary", _Code(name), **chosen),
                f"print({table})",
            ]
        )
    families = comparable(fit) if fit._structure.family.discrete else None
    blocks.append(
        [
            _call("families = ss.compare", sample, families=families, **model | {"ratio": None}),
            _call("test = ss.goodness_of_fit", _Code("fit"), **drawn),
            "print(families)",
            "print(test)",
        ]
    )
    if session.posterior:
        blocks.append(_bayes(session.posterior, fit.sample))
    report = {"quantities": _Code(" + ".join(lists)), **session.where}
    report |= options | {"side": confidence.side, "title": title}
    blocks.append([_call("ss.write_report", _Code("fit"), "report.html", **report)])
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def _read(name: str, reading: Reading, saved: str) -> list[str]:
    sample, choice, source, options, own_plan, plan = reading
    small = sample.times.size <= _MOST_ROWS
    if choice == GIVEN and sample.name in DATASETS and sample == DATASETS[sample.name]:
        return [_call(f"{name} = ss.load_dataset", sample.name)]
    if choice == GIVEN and not small:
        hint = "# Download the sample, and put it in the folder in which this code runs."
        return [hint, _call(f"{name} = ss.read_sample", saved)]
    if choice == GIVEN:
        return [_plan("plan", sample.plan), _rows(name, sample)]

    given = [] if own_plan else [_Code("plan")]
    if choice in DATASETS:
        lines = [_call(f"{name} = ss.load_dataset", choice)]
    elif choice == PASTE:
        text = "".join(f"    {line!r}\n" for line in source.splitlines(keepends=True))
        lines = [f"text = (\n{text})"]
        lines.append(_call(f"{name} = ss.read_sample", _Code("text"), *given, **options))
    else:
        lines = [_call(f"{name} = ss.read_sample", source, *given, **options)]
    if choice == UPLOAD and small:
        # An upload is on no disk that Python can see.
        hint = "# The rows of the upload. With the file at hand, read it instead:"
        aside = textwrap.indent(lines[0], "# ")
        return [_plan("plan", sample.plan), hint, aside, _rows(name, sample)]
    if choice == UPLOAD:
        lines.insert(0, "# Put the uploaded file in the folder in which this code runs.")
    if own_plan is None:
        return [_plan("plan", plan), *lines]
    if plan != own_plan:
        kept = {key: _Code(f"{name}.{key}") for key in ("failed", "counts", "causes", "name")}
        remade = _call(f"{name} = ss.Sample", _Code(f"{name}.times"), _Code("plan"), **kept)
        lines += [_plan("plan", plan), remade]
    return lines


def _plan(name: str, plan: Plan) -> str:
    return _call(f"{name} = ss.Plan", **plan._arguments())


def _rows(name: str, sample: Sample) -> str:
    return _call(
        f"{name} = ss.Sample",
        sample.times.tolist(),
        _Code("plan"),
        failed=sample.failed.astype(int).tolist(),
        counts=sample.counts.tolist() if sample.counts.max() > 1 else None,
        causes=sample.causes and list(sample.causes),
        name=sample.name and str(sample.name),
    )


def _quantities(name: str, wanted: Iterable[Any]) -> list[str]:
    before, rows = [], []
    for each in wanted:
        call = repr(replace(each, plan=None))
        if each.plan:
            before.append(_plan("mission", each.plan))
            call = f"{call[:-1]}, plan=mission)"
        rows.append(f"    ss.{call},")
    return [*before, f"{name} = [", *rows, "]"]


def _bayes(posterior: Posterior, sample: Sample) -> list[str]:
    (used,) = posterior.samples
    data = "sample" if used == sample else f"sample.censor_at({used.plan.end_time!r})"
    family, prior = posterior._structure.family.name, np.asarray(posterior.prior).tolist()
    return [_call("posterior = ss.posterior", _Code(data), family, prior=prior), "print(posterior)"]


def _call(start: str, *values: Any, **options: Any) -> str:
    """A call on one line if that fits, and else with an argument a line. None is left out."""
    given = [("", value) for value in values]
    given += [(f"{key}=", value) for key, value in options.items() if value is not None]
    line = f"{start}({', '.join(key + repr(value) for key, value in given)})"
    if len(line) <= _WIDTH:
        return line
    return f"{start}(\n{''.join(f'{_argument(key, value)},{chr(10)}' for key, value in given)})"


def _argument(key: str, value: Any) -> str:
    lines = [f"    {key}{value!r}"]
    if isinstance(value, list) and len(lines[0]) >= _WIDTH:
        lines = [f"    {key}[", " " * 7]
        for item in map(repr, value):
            if len(lines[-1]) + len(item) + 2 > _WIDTH:
                lines.append(" " * 7)
            lines[-1] += f" {item},"
        lines.append("    ]")
    return "\n".join(lines)
