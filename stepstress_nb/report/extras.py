"""What joins a report when it was used: a posterior, demonstrated bounds, and plans."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..data.display import parts_of
from ..data.errors import DataError
from ..data.plain import plain
from ..data.sample import Sample
from ..data.wording import capital, degrees
from ..inference import findings
from ..inference.bayes.result import Posterior, usual_place
from ..inference.confidence import Confidence
from ..inference.demonstration import CHI_SQUARE
from ..inference.findings import Answer
from ..inference.life import Where
from ..inference.results import Interval
from ..models.about import by_label, parameter_words, title_of
from ..models.binding import QuantityLike
from ..models.equation import equation
from ..models.quantities import life_quantile, mean_life
from ..planning.assessment import Assessment, sections_of
from ..planning.demonstration import DemonstrationPlan
from ..plots.analysis.posterior import posterior as draw_posterior
from . import description
from .answers import details, further, lead, limits_table, mission, sentence, shown
from .page import Report

Included = Posterior | Interval | Assessment | DemonstrationPlan


def listed(include: Any) -> list[Included]:
    every = list(include) if isinstance(include, list | tuple) else [include]
    for each in every:
        if not isinstance(each, Included):
            raise DataError(
                f"A report cannot include a {type(each).__name__}. Give results of posterior, "
                "confidence_bound, demonstrated, assess_plan, optimal_plan or demonstration_plan."
            )
    return every


def usual_for(post: Posterior, where: Where) -> list[QuantityLike]:
    where = where or usual_place(post)
    return [mean_life(**where), *(life_quantile(share, **where) for share in (0.01, 0.1, 0.5))]


def posterior(
    report: Report, post: Posterior, quantities: Sequence[QuantityLike], confidence: Confidence
) -> None:
    """It leads the report if nothing has yet, and otherwise gets a line under the answer."""
    try:
        by_label(post, quantities)
    except DataError:  # its model is not that of the report's fit
        quantities = usual_for(post, {})
    main, every = findings.life_answers(post, quantities, confidence)
    priors = [
        f"{capital(parameter_words(post, degrees(name)))}: {plain(words)}."
        for name, words in post.prior_words.items()
    ]
    leads = not report.answer

    def picture(quantity: QuantityLike) -> None:
        with report.part("The plot of the posterior"):
            report.figure(
                f"posterior_{len(report.figures) + 1}",
                lambda ax: draw_posterior(post, quantity, level=confidence.level, ax=ax),
                "What was believed before the test (the prior), what the test says (the "
                "likelihood), and the two together (the posterior).",
            )

    if leads:
        lead(report, main)
        with report.first_page():
            report.heading("What it rests on")
            model = f"The model is {description.model_words(post)}, in a Bayesian analysis."
            report.items([description.in_brief(post.samples), model])
            with report.half():
                report.text("What was taken to be known before the test:")
                report.items(priors)
                report.text("Other priors, or another model, would give another answer.")
            picture(findings.main_quantity(quantities))
    else:
        with report.first_page(under_answer=True):
            report.text(f"Using what was known before the test: {sentence(main)}")
    said = main.limits.note
    for note in post.notes:
        said = said.replace(note, "")
    report.warn(said.strip(), *post.notes)

    report.heading("Bayesian analysis")
    report.text(f"{plain(title_of(post, 'posterior'))}, from these priors:")
    report.items(priors)
    limits_table(report, every)
    names = list(post.model.params)
    found = findings.answers(post, names, confidence._replace(side="both"))
    limits_table(report, found, [parameter_words(post, name) for name in names])
    if leads:
        lines, letters = equation(post.model)
        report.equation(lines)
        report.text(" ".join([*letters, "The numbers are from the middle of the posterior."]))
        report.heading("Assumptions", 3)
        report.items(map(plain, findings.assumptions(post, post.samples)))
    else:
        picture(findings.main_quantity(quantities))
    for name in [each for each in names if each in post.prior_words and each != "intercept"][:3]:
        picture(name)


def demonstration(report: Report, bounds: Sequence[Interval], samples: Sequence[Sample]) -> None:
    """The first bound leads the report, if nothing has yet."""
    answers = [Answer(each) for each in bounds]
    report.warn(*(note for each in answers for note in each.warnings))
    if leads := not report.answer:
        first, *others = answers
        lead(report, first)
        further(report, map(sentence, others))
        with report.first_page():
            report.heading("What it rests on")
            report.items(
                filter(None, [description.in_brief(samples), report.worded(details(first))])
            )
            if first.limits.method == CHI_SQUARE:
                report.text(
                    "The bound takes these values on trust. Other values would give another bound."
                )
    report.heading("What the test demonstrates")
    for each in dict.fromkeys(filter(None, (each.mission for each in answers))):
        mission(report, each)
    # The warnings stand on the first page, and so do the details of a lone bound that leads.
    told = leads and len(answers) == 1
    answers = [Answer(replace(a.limits, note="" if told else details(a))) for a in answers]
    for level in dict.fromkeys(each.level for each in bounds):
        limits_table(report, [each for each in answers if each.limits.level == level])


def plan(report: Report, planned: Assessment | DemonstrationPlan) -> None:
    report.heading("Test plan")
    values = ", ".join(
        f"{parameter_words(planned.model, name).partition(',')[0]} {value:.4g}"
        for name, value in planned.model.params.items()
    )
    report.text(f"It is for {description.model_words(planned.model)}, and these values: {values}.")
    for parts in sections_of(planned) if isinstance(planned, Assessment) else [parts_of(planned)]:
        shown(report, parts, 4)
