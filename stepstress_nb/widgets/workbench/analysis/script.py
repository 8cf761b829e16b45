"""Python that gives what the Workbench shows. A user's text enters it only through repr."""

from textwrap import indent
from typing import Any

from ....data.files.samples import write_samples
from .case import BAYESIAN, DEMONSTRATED, Case
from .sheets import Question

_WIDTH = 84
_NO_BOUND = "except (ss.DataError, ss.EstimationError) as error:\n    print(error)"


class _Code(str):
    """Stands in a call as it is, where other strings are quoted."""

    def __repr__(self) -> str:
        return str(self)


def script(case: Case, question: Question, cover: dict[str, str]) -> str:
    """It holds the data, and so runs anywhere."""
    choice, confidence, where = case.choice, question.confidence, dict(question.where)
    lines = (write_samples(question.samples) or "").splitlines(keepends=True)
    samples, quantities = _Code("samples"), _Code("quantities")
    asked = [repr(each).replace("plan=Plan(", "plan=ss.Plan(") for each in question.quantities]
    blocks = [
        "import stepstress_nb as ss" + "\nfrom stepstress_nb import Ramp" * ("plan" in where),
        "text = (\n" + "".join(f"    {line!r}\n" for line in lines) + ")\n"
        "samples = ss.read_samples(text)",
        "quantities = [\n" + "".join(f"    ss.{each},\n" for each in asked) + "]",
    ]
    options: dict[str, Any] = {"level": confidence.level, "side": confidence.side}
    report: dict[str, Any] = {"quantities": quantities}
    if where and (question.chosen or case.mode == BAYESIAN):
        ((name, _),) = where.items()
        report[name] = _Code(f"quantities[0].{name}")
    subject = _Code("result")
    settings: dict[str, Any] = {"method": confidence.method, "resamples": confidence.resamples}
    settings |= {"rng": confidence.rng}
    bounded = choice.options | {"level": confidence.level} | settings
    if case.mode == DEMONSTRATED:
        bound = _call("ss.confidence_bound", samples, choice.family, _Code("each"), **bounded)
        blocks.append(f'bounds = [{bound} for each in quantities]\nprint(*bounds, sep="\\n")')
        subject, report = samples, {"include": _Code("bounds")}
    elif case.mode == BAYESIAN:
        prior = {name: _Code(f"ss.Between({low!r}, {high!r})") for name, low, high in case.ranges}
        model = choice.options | {"prior": prior, "rng": confidence.rng}
        blocks.append(_call("result = ss.posterior", samples, choice.family, **model))
        blocks.append(_call("life = result.summary", quantities, **options) + "\nprint(life)")
    else:
        blocks.append(_call("result = ss.fit", samples, choice.family, **choice.options))
        options |= settings
        blocks[-1] += "\nprint(result)"
        main = _Code("quantities[0]")
        bound = _call("bound = ss.confidence_bound", samples, choice.family, main, **bounded)
        blocks.append(f"try:\n{indent(bound, '    ')}\n    print(bound)\n{_NO_BOUND}")
    blocks.append(_call("ss.write_report", subject, "report.html", **report, **options, **cover))
    return "\n\n".join(blocks) + "\n"


def _call(start: str, *values: Any, **options: Any) -> str:
    """A call on one line if that fits, and else with an argument a line. None is left out."""
    given = [*map(repr, values), *(f"{k}={v!r}" for k, v in options.items() if v is not None)]
    line = f"{start}({', '.join(given)})"
    if len(line) <= _WIDTH:
        return line
    return f"{start}(\n" + "".join(f"    {each},\n" for each in given) + ")"
