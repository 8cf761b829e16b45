"""Rank families by how well they fit."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...data import checks
from ...data.errors import DataError, EstimationError
from ...models.families import FAMILIES, get_family
from ...models.parameters import Parameters
from ...models.relations import Interaction, RelationNames
from ...models.structure import DEFAULT_DAMAGE, Structure
from ..fit import Samples, as_samples, fit
from ..results import Table


def compare(
    sample: Samples,
    families: Iterable[str] | None = None,
    *,
    relation: RelationNames | None = None,
    interaction: Interaction = None,
    fixed: Mapping[str, float] | None = None,
    damage: str = DEFAULT_DAMAGE,
) -> pd.DataFrame:
    """Rank families by AIC, best first, with the log-likelihood, AICc and BIC.

    Parameters
    ----------
    sample, relation, interaction, damage
        As in `fit`.
    fixed
        Known values, which do not count as parameters. Each holds for the families that have a
        parameter of that name.
    families
        By default the continuous ones. A geometric likelihood is a probability and theirs is a
        density, so they can be ranked together only on inspection data.

    A family that cannot be fitted keeps its row, with the reason in the column "note".
    AICc and BIC count units, failed or not.

    Returns
    -------
    DataFrame
        A row for each family: "parameters", "loglik", "aic", "delta_aic", "aicc", "bic" and "note".
        AIC is -2 loglik + 2 parameters, and "delta_aic" is the gap to the best.

    See Also
    --------
    goodness_of_fit : Tests one fit against the data.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> ss.compare(ss.load_dataset("solar_lighting")).index[0]
    'lindley'
    """
    samples = as_samples(sample)
    if families is None:
        families = [name for name, family in FAMILIES.items() if not family.discrete]
    names = list(dict.fromkeys(checks.several(families)))
    if not names:
        raise DataError("The list of families is empty. Name at least one.")
    kinds = {get_family(name).discrete for name in names}
    if len(kinds) > 1 and any((each.failed & (each.after == each.times)).any() for each in samples):
        raise DataError(
            "The geometric likelihood is a probability and the others are densities, so they "
            'cannot be ranked together. Let "exponential" stand for it, or give the plan '
            "inspection_times at every cycle, which makes all of them probabilities."
        )
    options: Any = {"relation": relation, "interaction": interaction, "damage": damage}
    # Faults that all families share are errors, not notes.
    shared = Structure("exponential", [each.plan for each in samples], **options)
    fixed = checks.labelled(fixed)
    known = _known_by_family(shared, names, fixed)

    units = sum(each.n for each in samples)
    rows: list[dict[str, object]] = []
    for name in names:
        try:
            result = fit(samples, name, fixed=known[name], **options)
        except (DataError, EstimationError) as error:
            rows.append({"note": str(error)})
            continue
        size = result._structure.size
        aic, spare = 2 * size - 2 * result.loglik, units - size - 1
        notes = [] if get_family(name).scale_family else ["Its rank depends on the time unit."]
        notes += [f"It has no {key} to fix." for key in fixed or () if key not in known[name]]
        rows.append(
            {
                "parameters": size,
                "loglik": result.loglik,
                "aic": aic,
                "aicc": aic + 2 * size * (size + 1) / spare if spare > 0 else np.inf,
                "bic": size * np.log(units) - 2 * result.loglik,
                "note": " ".join(notes),
            }
        )
    columns = ["parameters", "loglik", "aic", "aicc", "bic", "note"]
    frame = pd.DataFrame(rows, pd.Index(names, name="family"), pd.Index(columns))
    frame = frame.astype(dict.fromkeys(columns[:-1], float)).sort_values("aic", kind="stable")
    frame.insert(3, "delta_aic", frame["aic"] - frame["aic"].min())
    advice = "Lower is better. The data do not tell apart families within about 2 of each other."
    return Table.of(frame, "Families by AIC", [advice])


def _known_by_family(shared: Structure, names: list[str], fixed: Any) -> dict[str, Any]:
    if not isinstance(fixed, Mapping):
        return dict.fromkeys(names, shared.replace(fixed=fixed).options["fixed"])
    known = {}
    for name in names:
        own = Parameters(get_family(name), shared.relation, shared.parameters.width, None, None)
        known[name] = {key: value for key, value in fixed.items() if key in own.names}
    if unused := [key for key in fixed if not any(key in each for each in known.values())]:
        raise DataError(
            f"None of these families has a parameter {unused[0]!r} to fix. Check its name "
            "against the params of a fit."
        )
    return known
