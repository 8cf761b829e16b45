"""A panel that turns priors and samples into a posterior."""

from collections.abc import Iterable, Mapping
from typing import Any

from matplotlib.axes import Axes

from ...data.datasets import load_dataset
from ...data.display import Parts
from ...data.errors import DataError
from ...inference.bayes.pairs import suits_pairs
from ...inference.bayes.result import Posterior
from ...inference.bayes.tuning import Tuner
from ...inference.fit import Samples, as_samples
from ...models.binding import QuantityLike
from ...models.relations import Interaction, RelationNames
from ...models.structure import DEFAULT_DAMAGE
from ..base import Canvas, Handle, Panel, Values
from .bayes_pairs import PairPriors
from .bayes_ranges import RangePriors
from .fit import usual_family

PAPER_PRIOR = ((0.43, 23.4), (2.17, 38.6))


class BayesPanel(Panel):
    """Move the priors, by slider or on the picture, and see prior, likelihood and posterior.

    Each prior is a range or flat, and the picture beside it shows what that does to a life. A
    prior that is not moved stays as it was given; one that is moved becomes a `Between`. The
    controls are ``parameter`` and ``level``, and ``slope_prior``, ``slope_low``, ``slope_high`` and
    the like.

    One sample of geometric or exponential lives with exact times, no relation and no mapping of
    priors has conjugate controls instead: the end of the test, and each step's prior. That is a
    pair (a, b), a guess of the mean life (its median) within a factor, or a mean and a standard
    deviation. The control ``form`` restates the priors, and never changes them.

    Either way, the panel's ``result`` is the `Posterior`.

    Parameters
    ----------
    sample
        A sample, a list of them, or a `Posterior` to start from. By default, the example of Arefi
        and Razmkhah, with their priors.
    family
        By default geometric if the time unit is "cycles", and otherwise exponential.
    prior
        Where the controls start, as in `posterior`. Conjugate controls start on a flat prior.
    relation, interaction, fixed, damage
        As in `posterior`.
    quantity
        What to show beside the prior. By default the B10 life, at the use stress if a relation
        reaches it.

    See Also
    --------
    stepstress_nb.posterior, CrediblePanel, CredibleBandPanel

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.BayesPanel(ss.load_dataset("light_bulbs"), "weibull", relation="power")
    >>> panel.controls["shape_low"].value = 1
    >>> panel.result.prior_words["shape"]
    'lognormal, 95% between 1 and 20'
    >>> panel.close()
    """

    def __init__(
        self,
        sample: Samples | Posterior | None = None,
        family: str | None = None,
        *,
        prior: Any = None,
        relation: RelationNames | None = None,
        interaction: Interaction = None,
        fixed: Mapping[str, float] | None = None,
        damage: str = DEFAULT_DAMAGE,
        quantity: QuantityLike | None = None,
    ) -> None:
        options: Any = {"relation": relation, "interaction": interaction, "fixed": fixed}
        plain = not any(options.values()) and damage == DEFAULT_DAMAGE
        self._priors: PairPriors | RangePriors
        if isinstance(sample, Posterior):
            if not (plain and family is None and prior is None):
                raise DataError(
                    "A posterior brings its own model and priors. Leave those out, or give its "
                    "samples in its place."
                )
            self._priors = RangePriors(Tuner.starting_at(sample), quantity)
        else:
            if sample is None:
                sample = load_dataset("geometric_bayes_example")
                if plain and prior is None and family in (None, usual_family(sample)):
                    prior = PAPER_PRIOR
            samples = as_samples(sample)
            if family is None:
                family = "geometric" if samples[0].plan.time_unit == "cycles" else "exponential"
            plain &= quantity is None and not isinstance(prior, Mapping)
            if plain and suits_pairs(samples, family):
                self._priors = PairPriors(samples[0], family, prior)
            else:
                tuner = Tuner.of(samples, family, prior, damage=damage, **options)
                self._priors = RangePriors(tuner, quantity)
        canvas = Canvas(self._priors.columns, height=300)
        super().__init__(self._priors.controls, canvas, views=self._priors.views)

    def _changed(self, name: str) -> None:
        self._priors.changed(name)

    def _compute(self, values: Values) -> Posterior:
        return self._priors.compute(values)

    def _draw(self, result: Posterior, *axes: Axes) -> None:
        self._priors.draw(result, *axes)

    def _handles(self, result: Posterior) -> Iterable[Handle]:
        return self._priors.handles(result)

    def _describe(self, result: Posterior) -> Iterable[Parts]:
        return self._priors.describe(result)
