"""The sections about a fit: the first page, life, the model and its checks."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from ..data.courses import stress_words
from ..data.plain import plain
from ..data.stresses import Named
from ..data.wording import amount, capital, degrees, number, symbol
from ..inference import findings
from ..inference.bound_warnings import family_warnings, fit_test
from ..inference.bounds import safe_side, uses_chi_square
from ..inference.confidence import Confidence
from ..inference.demonstration import CHI_SQUARE
from ..inference.diagnostics.refits import rank_families, relation_test, why_untested
from ..inference.diagnostics.relation import rejection
from ..inference.findings import Answer
from ..inference.fit_result import Fit, rival_estimates
from ..inference.intervals.methods import METHODS
from ..inference.life import (
    Where,
    out_of_reach,
    place_name,
    places_tested,
    stress_axes,
    use_stress,
)
from ..inference.results import HypothesisTest, table_parts
from ..models.about import parameter_words
from ..models.binding import QuantityLike
from ..models.equation import equation
from ..models.structure import DEFAULT_DAMAGE
from ..plots.analysis.life import prepare_life_stress, prepare_reliability
from ..plots.analysis.model_checks import prepare_probability, residuals
from . import description
from .answers import claim, details, further, lead, limits_table, mission, sentence
from .page import Report


class Analysis(NamedTuple):
    """What a report of a fit is about. The seed in `confidence` is a whole number."""

    fit: Fit
    confidence: Confidence
    where: Where
    quantities: Sequence[QuantityLike]
    #: Whether the caller chose `where`.
    chosen: bool

    @property
    def for_pictures(self) -> Confidence:
        """Pictures are of life, which has the other safe side than a failure rate.

        Beside a chi-square bound they take that bound too, so as to promise no more than it does.
        """
        fit, confidence = self.fit, self.confidence
        main = findings.main_quantity(self.quantities)
        if confidence.side == "both":
            return confidence
        if confidence.side != safe_side(fit, main):
            return confidence._replace(side="upper")
        chi_square = not confidence.method and uses_chi_square(fit, main)
        return confidence._replace(
            side="lower", method=CHI_SQUARE if chi_square else confidence.method
        )

    @property
    def constant(self) -> Where:
        """`where`, unless that is a mission. Then the pictures choose their own stress."""
        return {} if "plan" in self.where else self.where


def headline(report: Report, analysis: Analysis) -> tuple[Answer, list[Answer]]:
    """The main answer with its warnings. It returns that answer, and all of them in order."""
    fit, confidence, where, quantities, chosen = analysis
    main, every = findings.life_answers(fit, quantities, confidence)
    lead(report, main)
    asked = findings.main_quantity(quantities)
    bound, warnings = findings.beside_the_answer(fit, asked, main, confidence)
    if bound:
        further(report, [f"For a guarantee, take the one-sided bound. {claim(bound)}"])
    rates = (each for each in every if each is not main and "failure rate" in each.limits.quantity)
    further(report, (sentence(each) for each in rates if each.limits.method == CHI_SQUARE))

    use, words = use_stress(fit), place_name(fit, where)
    if out_of_reach(fit):
        units = Named({axis.name: axis.unit for axis in stress_axes(fit)})
        report.warn(
            f"No step ran at the stress in use, {stress_words(use, units)}, and this fit has no "
            f"life-stress relation to reach it. Life is stated {words} instead."
        )
    elif use is None and not chosen:
        report.warn(f"The plan gives no stress in use, so life is stated {words}.")
    report.warn(*warnings)
    return main, every


def life(report: Report, analysis: Analysis) -> None:
    """The first page, and the table behind it."""
    fit, where = analysis.fit, analysis.where
    main, every = headline(report, analysis)
    pictures = _pictures(report, analysis)
    with report.first_page():
        report.heading("What it rests on")
        method = METHODS.get(main.limits.method)
        how = (
            f"The limits are by the {method.name} method ({method.description})." if method else ""
        )
        if main.limits.method == CHI_SQUARE:
            how = report.worded(details(main))
        report.items(
            [
                description.in_brief(fit.samples),
                f"The model is {description.model_words(fit)}.",
                f"{how} The limits allow for the scatter of a test of this size, not for a wrong "
                "model.".lstrip(),
            ]
        )
        report.heading("How it varies over the models that fit")
        with report.half(), report.part("The comparison of models"):
            _over_models(report, analysis, main)
        pictures[0]()
    report.heading(f"Life {degrees(place_name(fit, where))}")
    if plan := where.get("plan"):
        mission(report, plan)
    limits_table(report, every)
    for picture in pictures[1:]:
        picture()


def model(report: Report, analysis: Analysis) -> None:
    fit, both = analysis.fit, analysis.confidence._replace(side="both")
    report.heading("The model")
    lines, letters = equation(fit.model)
    report.equation(lines)
    report.text(" ".join(letters))
    names = list(fit.params)
    found = findings.answers(fit, names, both)
    limits_table(report, found, [parameter_words(fit, name) for name in names])
    report.remarks([f"The log-likelihood at its maximum is {fit.loglik:,.2f}."])
    report.heading("Assumptions", 3)
    report.items(map(plain, findings.assumptions(fit, fit.samples)))


def checks(report: Report, analysis: Analysis) -> None:
    fit, confidence = analysis.fit, analysis.confidence
    report.heading("Model checks")
    with report.part("The goodness-of-fit test"):
        _test(report, fit_test(fit, confidence), "this model")
    if test := relation_test(fit):
        _test(report, test, "the life-stress relation")
    elif why := why_untested(fit):
        report.text(plain(why))
    with report.part("The comparison of families"):
        _families(report, fit)
    tall = len(places_tested(fit)) > 4 or len(fit.samples) > 4
    with report.part("The probability plot"):
        report.figure(
            "probability",
            prepare_probability(fit, analysis.for_pictures, **analysis.constant),
            "Each failure, carried to the time at this stress that does the same damage. A bend "
            "speaks against the family. The points move with the line, so they cannot confirm "
            "an extrapolation.",
            tall=tall,
        )
    with report.part("The plot of residuals"):
        report.figure(
            "residuals",
            lambda ax: residuals(fit, ax=ax),
            "If the model is right, the points follow the diagonal. The last few always scatter "
            "widely.",
            tall=tall,
        )


def _pictures(report: Report, analysis: Analysis) -> list[partial[None]]:
    """The pictures of life, each ready to be added. The first is the main one."""
    fit, confidence, where = analysis.fit, analysis.for_pictures, analysis.where

    def reliability() -> None:
        with report.part("The plot of reliability"):
            report.figure(
                "reliability",
                prepare_reliability(fit, confidence, **where),
                "The chance that a new unit outlives each time. The limits hold at each time "
                "alone, not for the whole curve at once.",
            )

    def life_stress(number: int, name: str | None) -> None:
        with report.part("The plot of life against stress"):
            report.figure(
                "life_stress" + f"_{number + 1}" * bool(number),
                prepare_life_stress(fit, confidence, stress=where.get("stress"), stress_name=name),
                "The time by which 10% fail, at each stress. A limit that runs off the picture is "
                "far off, or unbounded.",
            )

    related = bool(fit.model.relation)
    names = [axis.name or None for axis in stress_axes(fit)] if related else [None]
    lines = [partial(life_stress, *each) for each in enumerate(names)]
    if related and "plan" not in where:
        return [lines[0], partial(reliability), *lines[1:]]
    return [partial(reliability), *lines * (related or len(places_tested(fit)) > 1)]


def _over_models(report: Report, analysis: Analysis, main: Answer) -> None:
    table = rival_estimates(analysis.fit, findings.main_quantity(analysis.quantities))
    unit, good = main.limits.unit, table[table["fits_as_well"]]["estimate"]
    if main.in_fit():
        unit, factor = "FIT", (main.in_fit() or main).estimate / main.estimate
        table, good = table.assign(estimate=table["estimate"] * factor), good * factor
    if len(table) == 1:
        report.text("With these known values and this kind of test, no other model is compared.")
        return
    if len(good) == 1:
        report.text("No other model that was tried fits these data as well.")
    else:
        ends = number(good.min()), number(good.max())
        span = f"is {amount(ends[1], unit)} in each"
        if ends[0] != ends[1]:
            span = f"runs from {ends[0]} to {amount(ends[1], unit)}"
        report.text(
            f"Over the {len(good)} models that fit at least about as well, the estimate {span}."
        )
    rows = []
    for row in table.sort_values("delta_aic", kind="stable").itertuples():
        verdict = "better" if row.delta_aic < -2 else "as well" if row.fits_as_well else "worse"
        name = capital(row.family) + f", {row.damage.replace('-', ' ')}" * (
            row.damage != DEFAULT_DAMAGE
        )
        rows.append([name, number(row.estimate), "used here" if row.Index == 0 else verdict])
    report.table("", ["model", "estimate" + f" [{symbol(unit)}]" * bool(unit), "fits"], rows)


def _test(report: Report, test: HypothesisTest, subject: str) -> None:
    against = test.pvalue <= 0.05
    report.text(
        f"The data {'speak' if against else 'do not speak'} against {subject}, at the 5% level."
    )
    figures = f"statistic {number(test.statistic)}, p = {number(test.pvalue, 2)}"
    report.remarks([" ".join([f"{test.description}: {figures}.", *test.notes])])
    report.warn(*rejection(test, subject))


def _families(report: Report, fit: Fit) -> None:
    ranking = rank_families(fit)
    report.warn(*family_warnings(fit, ranking))
    title, frame, said = table_parts(ranking)
    assert frame is not None
    rows = (
        [capital(str(name)), number(size), *(f"{each:,.2f}".replace("nan", "") for each in rest)]
        for name, size, *rest in frame.itertuples()
    )
    headings = ["family", "parameters", "log-likelihood", "AIC", "ΔAIC", "AICc", "BIC"]
    report.table(title, headings, rows)
    report.remarks(map(capital, said))


OF_A_FIT = life, model, checks
