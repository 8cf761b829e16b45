"""The sections that compute: life, the parameters and the model checks."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..data.checks import show
from ..data.display import format_number, titled, with_unit
from ..data.errors import DataError, EstimationError
from ..inference.confidence import Confidence
from ..inference.diagnostics.goodness import goodness_of_fit
from ..inference.diagnostics.refits import rank_families, relation_test
from ..inference.fit import fit as fit_family
from ..inference.fit_result import Fit
from ..inference.life import Where, place_name
from ..inference.results import HypothesisTest, describe_limits, table_parts
from ..models.binding import QuantityLike, bind
from ..models.families import FAMILIES
from ..models.quantities import life_quantile
from ..plots.analysis.life import prepare_life_stress, prepare_reliability
from ..plots.analysis.model_checks import prepare_probability, residuals
from . import description
from .page import Report

_FEW_FAILURES = 10
# Each resample of the goodness-of-fit test simulates and fits every unit again.
_MOST_UNITS_TESTED = 20_000
_COLUMNS = {"std_error": "std. error", "low": "lower", "high": "upper"}


class Analysis(NamedTuple):
    """What a report is about. The seed in `confidence` is a whole number."""

    fit: Fit
    confidence: Confidence
    where: Where
    quantities: Sequence[QuantityLike]

    @property
    def headline(self) -> QuantityLike:
        """The B10 life if it is among the quantities, and otherwise the first of them."""
        usual = life_quantile(0.1, **self.where)
        return usual if usual in self.quantities else self.quantities[0]


def life(report: Report, analysis: Analysis) -> None:
    fit, confidence, where, quantities = analysis
    structure, words = fit._structure, place_name(fit, where)
    use = structure.use_stress
    if use is None and "stress" not in where:
        report.warn(f"The plan gives no stress in use, so life is stated {words}.")
    elif use is not None and not (structure.relation or use in (structure.stresses or ())):
        report.warn(
            f"No step ran at the stress in use, {with_unit(use, structure.stress_unit)}, and this "
            f"fit has no life-stress relation to reach it. Life is stated {words} instead."
        )
    failures = sum(sample.failures.sum() for sample in fit.samples)
    if failures < _FEW_FAILURES:
        report.warn(
            f"With only {failures} failure(s), limits other than exact ones are rough, and the "
            "checks can hardly detect a wrong model."
        )

    report.heading(f"Life {words}")
    table = _limits(report, fit, quantities, confidence)
    headline = table.iloc[quantities.index(analysis.headline)]
    report.lead = f"{fit._parts()[0]}.", _sentence(headline, confidence)
    report.warn(*fit.notes)
    with report.part("The plot of reliability"):
        report.figure(
            "reliability",
            prepare_reliability(fit, confidence, **where),
            "The chance that a new unit outlives each time. The limits hold at each time alone, "
            "not for the whole curve at once.",
        )
    if structure.conditions > 1:
        with report.part("The plot of life against stress"):
            report.figure(
                "life_stress",
                prepare_life_stress(fit, confidence, stress=where.get("stress")),
                "The time by which 10% fail. A limit that runs off the picture is far off, or "
                "unbounded.",
            )


def parameters(report: Report, analysis: Analysis) -> None:
    report.heading("Parameter estimates")
    both = analysis.confidence._replace(side="both")
    _limits(report, analysis.fit, list(analysis.fit.params), both)


def model_checks(report: Report, analysis: Analysis) -> None:
    fit, confidence, where, _ = analysis
    report.heading("Model checks")
    with report.part("The goodness-of-fit test"):
        if sum(sample.n for sample in fit.samples) > _MOST_UNITS_TESTED:
            raise DataError(
                f"With over {_MOST_UNITS_TESTED:,} units it takes long, and detects gaps too small "
                "to matter. Judge by the plots, or run goodness_of_fit in Python."
            )
        options = {name: getattr(confidence, name) for name in ("resamples", "rng", "cancel")}
        _test(report, goodness_of_fit(fit, progress=False, **options), "this model")
    if test := relation_test(fit):
        _test(report, test, f"the {fit.model.relation} relation")
    elif fit.model.relation and np.unique(fit._tested.stresses).size > 2:
        report.text(
            f"The {fit.model.relation} relation is not tested: that needs a separate life at each "
            "step to compare it with, and so a failure in each step."
        )
    with report.part("The comparison of families"):
        _families(report, analysis)
    with report.part("The probability plot"):
        report.figure(
            "probability",
            prepare_probability(fit, confidence, **where),
            "Each failure, carried to the time at this stress that does the same damage. A bend "
            "speaks against the family. The points move with the line, so they cannot confirm "
            "an extrapolation.",
        )
    with report.part("The plot of residuals"):
        report.figure(
            "residuals",
            lambda ax: residuals(fit, ax=ax),
            "If the model is right, the points follow the diagonal. The last few always scatter "
            "widely.",
        )


def _limits(
    report: Report, fit: Fit, quantities: Sequence[QuantityLike], confidence: Confidence
) -> pd.DataFrame:
    """Show estimates with their limits, and add what is said of each to the warnings."""
    table = _summary(fit, quantities, confidence)
    for note, rows in table.groupby("note", sort=False):
        whole = len(rows) == len(table)
        report.warn(note and (str(note) if whole else f"{', '.join(rows.index)}: {note}"))
    open_side = {"both": [], "lower": ["high"], "upper": ["low"]}[confidence.side]
    _, frame, notes = table_parts(table.drop(columns=open_side))
    assert frame is not None
    title = f"Estimates with {describe_limits(confidence.level, confidence.side)}"
    report.table(title, frame.rename(columns=_COLUMNS), notes)
    return table


def _summary(fit: Fit, quantities: Sequence[QuantityLike], confidence: Confidence) -> pd.DataFrame:
    """As `Fit.summary`, but one quantity's trouble with the method costs no row."""
    try:
        return pd.DataFrame(fit.summary(quantities, progress=False, **confidence._asdict()))
    except (DataError, EstimationError) as error:
        if len(quantities) > 1:
            return pd.concat([_summary(fit, [each], confidence) for each in quantities])
        if isinstance(error, DataError) and confidence.method:  # exact limits are of one step
            return _summary(fit, quantities, confidence._replace(method=None))
        table = pd.DataFrame(fit.summary(quantities, method="wald-log"))
        return table.assign(low=np.nan, high=np.nan, method="", note=f"No limits. {error}")


def _sentence(row: pd.Series, confidence: Confidence) -> str:
    estimate, low, high = (
        with_unit(row[name], row["unit"]) for name in ("estimate", "low", "high")
    )
    words = f"The {row.name} is estimated at {estimate}."
    if pd.isna(row["low"]) or pd.isna(row["high"]):
        return f"{words} It has no limits: see the warnings."
    if np.isfinite(row["high"]):
        between = f"between {format_number(row['low'])} and {high}"
        claim = {"both": between, "lower": f"at least {low}", "upper": f"at most {high}"}[
            confidence.side
        ]
    elif confidence.side == "upper" or row["low"] in (0, -np.inf):
        return f"{words} The data do not bound it at this level."
    else:
        claim = f"at least {low}" + ", with no upper limit" * (confidence.side == "both")
    return f"{words} With {show(100 * confidence.level)}% confidence it is {claim}."


def _test(report: Report, test: HypothesisTest, subject: str) -> None:
    report.table(*test._parts())
    if test.pvalue <= 0.05:
        report.warn(
            f"The data speak against {subject} (p = {test.pvalue:.2g}), so the estimates and "
            "their limits may mislead. See the model checks."
        )


def _families(report: Report, analysis: Analysis) -> None:
    fit, own = analysis.fit, analysis.fit.model.family
    title, frame, notes = table_parts(rank_families(fit))
    assert frame is not None
    notes, ranked = list(notes), list(frame.dropna(subset="aic").index)
    # A rank that would change with the time unit is no ground for a warning.
    rivals = [name for name in ranked if FAMILIES[name].scale_family]
    aic = frame["aic"]
    if rivals and (gap := aic.get(own, aic["exponential"]) - aic[rivals[0]]) > 2:
        report.warn(
            f"The {rivals[0]} family fits better than the {own}, by {gap:.1f} in AIC. The model "
            "checks show how much the choice matters."
        )
    # The answer under each family shows how much of it rests on the choice.
    asked = life_quantile(0.1, **analysis.where)
    target = bind(fit._structure, asked)
    lives = {
        name: fit_family(fit.samples, name, relation=fit.model.relation).estimate(asked)
        for name in ranked
    }
    frame[titled(target.label, target.unit)] = pd.Series(lives)
    headings = {"loglik": "log-likelihood", "aic": "AIC", "delta_aic": "ΔAIC", "aicc": "AICc"}
    report.table(title, frame.rename(columns=headings | {"bic": "BIC"}), notes)


SECTIONS: tuple[Callable[[Report, Analysis], None], ...] = (
    life,
    lambda report, analysis: description.the_test(report, analysis.fit),
    lambda report, analysis: description.assumptions(report, analysis.fit),
    parameters,
    model_checks,
    lambda report, analysis: description.settings(report, analysis.confidence),
    lambda report, analysis: description.rows(report, analysis.fit),
)
