"""The sections that need no statistics: the test, the assumptions, the rows and the versions."""

import datetime
import platform
from collections import Counter, defaultdict
from collections.abc import Iterator
from importlib.metadata import version

from .._version import __version__
from ..data.checks import show
from ..data.display import titled
from ..data.sample import Sample
from ..inference.confidence import Confidence
from ..inference.fit_result import Fit
from ..inference.intervals.methods import METHODS
from ..plots.analysis.record import fitted_curve, stress_profile
from .page import Report

_MOST_LISTED = 1000
_MOST_ATTACHED = 50_000
_MOST_CAUSES = 20


def the_test(report: Report, fit: Fit) -> None:
    report.heading("Data and plan")
    for number, sample in enumerate(fit.samples, 1):
        title, table, notes = sample._parts()
        # How the file was read gets a heading of its own.
        report.table(
            _group(fit, number) + title, table, [note for note in notes if note not in sample.notes]
        )
        if (inspections := sample.plan.inspection_times) and len(inspections) <= _MOST_LISTED:
            report.text(f"Inspections were at {', '.join(map(show, inspections))}.")
        if withdrawn := sample.counts[sample._withdrawn].sum():
            report.text(f"{withdrawn} unit(s) left while the test went on, without failing.")
        if len(causes := _causes(sample)) > 1:
            common = causes.most_common(_MOST_CAUSES)
            counted = "; ".join(f"{cause}: {count} failed" for cause, count in common)
            report.text(f"By cause, {counted}{'; and others' * (len(causes) > len(common))}.")
        elif causes:
            report.text(f"Only failures of the cause {next(iter(causes))} are counted.")
        report.warn(*sample._warnings)
        # The groups of one file share their notes.
        if sample.notes and all(sample.notes != other.notes for other in fit.samples[number:]):
            report.heading("How the data were read", 3)
            report.items(map(str, sample.notes))
        if sample.simulated:
            report.warn("The data are simulated.")
    with report.part("The stress profile"):
        report.figure(
            "stress_profile",
            lambda ax: stress_profile(fit.samples, ax=ax),
            "The stress through the test. A larger dot stands for several failures.",
        )
    with report.part("The fitted curve"):
        report.figure(
            "fitted_curve",
            lambda ax: fitted_curve(fit, ax=ax),
            "The fit beside the Kaplan-Meier estimate, which assumes no family.",
        )


def assumptions(report: Report, fit: Fit) -> None:
    structure, plans = fit._structure, [sample.plan for sample in fit.samples]
    family = structure.family
    shared = f", with the same {family.shape_name} at every stress" if family.shape_name else ""
    said = [
        "The units are alike, fail independently, and represent those in use.",
        f"At a constant stress, life follows the {family.name.capitalize()} distribution{shared}.",
    ]
    if any(plan.steps > 1 for plan in plans):
        said.append(
            "Cumulative exposure: a unit's remaining life depends on the damage done so far and "
            "on the present stress, not on how the damage came about. A change does no harm of "
            "its own, and a failure at a change time belongs to the step that ends there."
        )
    if structure.relation:
        said.append(
            f"Life follows the {structure.relation.name} relation, and the units fail in the "
            "same ways, at every stress from that in use to the highest tested."
        )
    elif structure.ratio:
        said.append(f"Each step's parameter is {show(structure.ratio)} times the one before.")
    elif structure.conditions > 1:
        said.append("Each tested stress has a life of its own, and no other stress is described.")
    if not all(sample.failed.all() for sample in fit.samples):
        said.append(
            "Units that left the test working were no nearer failure than those that stayed."
        )
    if any(plan.inspection_times for plan in plans):
        said.append("A failure found at an inspection happened at some time since the one before.")
    if any(len(_causes(sample)) > 1 for sample in fit.samples):
        said.append("Failures of every cause count alike, and share one distribution.")
    elif any(sample.causes for sample in fit.samples):
        said.append("All failures have one cause. Any other causes act independently of it.")
    report.heading("Assumptions")
    report.items(said)
    report.text(
        "Every limit in this report allows for sampling error alone, not for a wrong model."
    )


def settings(report: Report, confidence: Confidence) -> None:
    method = METHODS.get(confidence.method or "")
    packages = ("numpy", "scipy", "pandas", "matplotlib")
    report.heading("Settings and versions")
    report.items(
        [
            f"Interval method: {method.name}, {method.description}."
            if method
            else "Interval method: exact where it exists, and otherwise profile likelihood.",
            f"Level {show(confidence.level)}, side {confidence.side}, "
            f"{confidence.resamples} resamples, seed {confidence.rng}.",
            f"Written on {datetime.date.today().isoformat()} by "
            f"stepstress_nb {__version__}, with Python {platform.python_version()}, "
            f"{', '.join(f'{name} {version(name)}' for name in packages)}.",
        ]
    )


def rows(report: Report, fit: Fit) -> None:
    report.heading("The recorded times")
    for number, sample in enumerate(fit.samples, 1):
        report.heading(f"{_group(fit, number)}{titled('Time', sample.plan.time_unit)} and state", 3)
        size = sample.times.size
        if size <= _MOST_LISTED:
            report.rows(_listed(sample))
        else:
            report.text(
                f"The {size:,} rows, from {show(sample.times[0])} to {show(sample.times[-1])}, "
                "are too many to print. The table of steps and the plots cover all of them."
            )
        if size <= _MOST_ATTACHED:
            name = f"group{number}.csv" if len(fit.samples) > 1 else "sample.csv"
            report.attach(name, sample.to_csv() or "")


def _listed(sample: Sample) -> Iterator[str]:
    """Rows that are alike are listed once, with all their serial numbers."""
    serials: dict[object, list[str]] = defaultdict(list)
    own = sample._own_intervals
    for alike, serial in zip(sample._alike(), sample.serials or (), strict=False):
        serials[alike] += [serial] if serial else []
    for alike, count in sample._tally().items():
        time, failed, after, entered, cause = alike
        parts = [
            f"{time:.10g}: {count} {'failed' if failed else 'working'}",
            own and after < time and f"after {after:.10g}",
            entered and f"entered at {entered:.10g}",
            cause is not None and f"cause {cause}",
            serials[alike] and f"serial {' '.join(serials[alike])}",
        ]
        yield ", ".join(map(str, filter(None, parts)))


def _group(fit: Fit, number: int) -> str:
    return f"Group {number}. " if len(fit.samples) > 1 else ""


def _causes(sample: Sample) -> Counter[str]:
    tally: Counter[str] = Counter()
    for cause, failed, count in zip(
        sample.causes or (), sample.failed, sample.counts, strict=False
    ):
        if failed:
            tally["not recorded" if cause is None else str(cause)] += int(count)
    return tally
