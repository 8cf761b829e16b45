"""Answers as sentences and as tables, to the digits that they deserve."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ..data.checks import show
from ..data.display import Parts, parts_of
from ..data.plain import plain
from ..data.plan import Plan
from ..data.wording import amount, capital, degrees, deserved, number, rounded, symbol
from ..inference.findings import Answer
from .page import Report

UNEVEN = (
    "The limits lie unevenly about the estimate. That is no fault: a life is uncertain by a "
    "factor, and a test says more about how short it can be than about how long."
)


def figures(answer: Answer) -> list[str]:
    """The estimate and the two limits. The open side of a bound is empty."""
    found = answer.limits
    low, high = (
        np.nan if found.side == other else limit
        for limit, other in zip(found, ("upper", "lower"), strict=True)
    )
    chance = not found.unit and 0 <= found.low <= found.high <= 1
    return deserved(answer.estimate, low, high, chance=chance)


def sentence(answer: Answer) -> str:
    """The answer with its unit and its confidence. A bound comes before the estimate.

    >>> from stepstress_nb import Interval
    >>> found = Interval(5123.9, np.inf, "profile", 0.9, "lower", "B10 life at 40 C", "h")
    >>> print(sentence(Answer(found, 14168.07)))  # doctest: +NORMALIZE_WHITESPACE
    With 90% confidence, the B10 life at 40 °C is at least 5,120 h. It is estimated at 14,200 h.
    """
    answer = answer.in_fit() or answer
    found, texts = answer.limits, figures(answer)
    name, (estimate, low, high) = degrees(found.quantity), (amount(t, found.unit) for t in texts)
    sure = f"With {show(100 * found.level)}% {'probability' if answer.credible else 'confidence'}"
    first = f"The {name} is estimated at {estimate}." if texts[0] else ""
    if found.method == "known":
        return f"The {name} is {estimate}, from the known values alone."
    if np.isnan(list(found)).any():
        return f"{first} It has no limits: see the warnings."
    below = found.side != "upper" and found.low not in (0, -np.inf)
    above = found.side != "lower" and np.isfinite(found.high)
    if not (below or above):
        subject = "it" if first else f"the {name}"
        return f"{first} The data do not bound {subject} at this level.".strip()
    claim = f"at least {low}" if below else f"at most {high}"
    if found.side != "both":
        return f"{sure}, the {name} is {claim}." + f" It is estimated at {estimate}." * bool(first)
    claim = f"between {texts[1]} and {high}" if above else f"{claim}, with no upper limit"
    return f"{first} {sure} it is {claim}.".strip()


def claim(answer: Answer) -> str:
    """The sentence of a bound, less its estimate."""
    return sentence(answer._replace(estimate=np.nan))


def details(answer: Answer) -> str:
    """What a bound rests on. Its value in FIT stands elsewhere."""
    return rounded(plain(re.sub(r"^That is \S+ FIT .*?\. ", "", answer.details)))


def lead(report: Report, answer: Answer) -> None:
    """Make this the report's main answer."""
    report.answer, found = sentence(answer), answer.limits
    gaps = answer.estimate - found.low, found.high - answer.estimate
    uneven = found.side == "both" and " life " in found.quantity and gaps[1] > 1.2 * gaps[0]
    meaning = f"{capital(degrees(found.quantity))}: {answer.meaning}." * bool(answer.meaning)
    if answer.in_fit():
        meaning = "FIT counts the failures in 10⁹ hours of service."
    with report.first_page(under_answer=True):
        said = [meaning, UNEVEN * bool(uneven)]
        report.remarks([" ".join(said).strip()])


def further(report: Report, sentences: Iterable[str]) -> None:
    """Answers that stand right under the main one."""
    with report.first_page(under_answer=True):
        for each in sentences:
            report.further.append(each)
            report.text(each)


def mission(report: Report, plan: Plan) -> None:
    """The stresses in use."""
    _, steps, said = parts_of(plan)
    shown(report, ("The duty cycle" if plan.period else "The mission", steps, said), 10)


def limits_table(
    report: Report, answers: Sequence[Answer], names: Sequence[str] | None = None
) -> None:
    """A row for each, with its notes beneath. A failure rate has a second row, in FIT."""
    rows, remarks = [], defaultdict(list)
    for row, answer in enumerate(answers):
        name = names[row] if names else degrees(answer.limits.quantity)
        if answer.broken and not set(answer.warnings) <= set(report.notes):
            report.warn(f"{capital(name)}: {' '.join(answer.warnings)}")
        known = answer.limits.method == "known"
        for said in re.split(r"(?<=\.) (?=[A-Z])", answer.limits.note * (not known)):
            remarks[said].append(name)
        for each in filter(None, [answer, answer.in_fit()]):
            cells = [number(each.estimate, 6), "", ""] if known else figures(each)
            unit, method = symbol(each.limits.unit), each.limits.method
            rows.append([name, *cells, unit, method, plain(each.meaning)])
    first = answers[0]
    sure = f"{show(100 * first.limits.level)}% "
    kind = "limit" if first.limits.side == "both" else "bound"
    centre = "median" if first.credible else "estimate"
    bounds = (f"{sure}{side} {kind}" for side in ("lower", "upper"))
    report.table("", ["quantity", centre, *bounds, "unit", "method", "meaning"], rows)
    about: dict[str, list[str]] = defaultdict(list)
    for said, some in remarks.items():
        others = [row[0] for row in rows if row[0] not in some]
        whose = f"All but {others[0]}" if len(others) == 1 < len(some) else capital("; ".join(some))
        about[f"{whose}: " * bool(others)] += [said] * bool(said)
    report.remarks(whose + " ".join(said) for whose, said in about.items() if said)


def shown(report: Report, parts: Parts, digits: int = 3) -> None:
    """A result of the core, as it prints itself."""
    title, frame, notes = parts
    if frame is not None:
        frame = frame if isinstance(frame.index, pd.RangeIndex) else frame.reset_index(names=" ")
        headings = [degrees(str(each).replace("_", " ")).strip() for each in frame.columns]
        rows = ([_cell(value, digits) for value in row] for row in frame.itertuples(index=False))
        report.table(degrees(title), headings, rows)
    elif title:
        report.text(degrees(title))
    report.remarks(notes)


def _cell(value: object, digits: int) -> str:
    if isinstance(value, float):
        return number(value, digits)
    return f"{value:,}" if isinstance(value, int) else degrees(str(value))
