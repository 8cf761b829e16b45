"""The samples, the model and the question that an analysis stands for.

Each property raises `Unanswered` if it needs something that has not been entered, and another
`DataError` if what was entered cannot be used.
"""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

from ....data.causes import named_causes, one_cause
from ....data.courses import last_time, needs_relation, stress_names, with_plan
from ....data.display import significant
from ....data.errors import DataError, EstimationError
from ....data.files import words
from ....data.plan import Plan
from ....data.sample import Sample
from ....data.stresses import Named, Stress, by_name
from ....data.wording import capital, degrees
from ....inference.bounds import uses_chi_square
from ....inference.default_family import default_family
from ....inference.fit import fit
from ....inference.fit_result import Fit
from ....inference.life import (
    Where,
    place_name,
    rate_in_service,
    stress_from,
    use_place,
    usual_quantities,
)
from ....inference.no_estimate import NoEstimate, Subject, without_estimate
from ....models.about import Knowable, knowable, likely_relations, sign_warnings
from ....models.quantities import Quantity, life_quantile, mean_life, reliability
from ....models.structure import DEFAULT_DAMAGE
from ...analysis.fit import NO_RELATION
from ...analysis.life import places
from . import sources, steps
from .state import Analysis, Table, Texts, Unanswered
from .steps import figure
from .work import Work

#: How the answer is found. A demonstration has only bounds, by choice or for want of an estimate.
FITTED, BAYESIAN, DEMONSTRATED = "fitted", "bayesian", "demonstrated"
#: As a relation: for each stress, the one that its unit suggests.
LIKELY = "likely"
#: The settings that have a value until the user gives another. A saved analysis leaves them out,
#: so these values, like the names of all settings, are part of its format.
DEFAULTS = Texts(
    {
        "quantity": "life",
        "percent": "10",
        "level": "0.95",
        "side": "both",
        "where": "use",
        "resamples": "1000",
        "seed": "0",
        "damage": DEFAULT_DAMAGE,
        "plan_goal": "estimate",
        "plan_family": "weibull",
        "plan_percent": "10",
        "plan_level": "0.9",
        "plan_factor": "2",
        "plan_floor": "5",
        "plan_failures": "0",
        "plan_times": "best",
    }
)
_UNNAMED_FAMILY = "weibull"


class Choice(NamedTuple):
    """The arguments of `fit` that say what the model is."""

    family: str
    relation: Any = None
    interaction: Any = None
    fixed: Any = None
    ratio: float | None = None
    damage: str = DEFAULT_DAMAGE

    @property
    def options(self) -> dict[str, Any]:
        given = self._asdict().items()
        return {k: v for k, v in given if k != "family" and v not in (None, DEFAULT_DAMAGE)}


def named(setting: str, stress: str) -> str:
    """The name of a setting that each stress has. A lone stress has no name."""
    return f"{setting}:{stress}" if stress else setting


def known_name(prefix: str, each: Knowable) -> str:
    """An activation energy must not pass for an exponent when the relation changes."""
    return f"{prefix}:{each.name}:{each.kind}"


def fraction_of(text: str) -> float:
    percent = figure(text, "Percent failed")
    if percent is None or not 0 < percent < 100:
        raise DataError("The percent failed must lie between 0 and 100: 10 gives the B10 life.")
    return significant(percent / 100)


def stress_typed(texts: Mapping[str, str], boxes: Mapping[str, str], own: Any) -> Stress | None:
    """The stress in use, from a box for each stress. An empty box keeps the plan's own."""
    values = dict(by_name(own))
    for name, box in boxes.items():
        if (value := figure(texts[box], f"{capital(name or 'stress')} in use")) is not None:
            values[name] = value
    if values and (missing := [name for name in boxes if name not in values]):
        raise Unanswered(f"Type the {missing[0]} in use too.", boxes[missing[0]])
    return stress_from({name: values[name] for name in boxes}) if values and boxes else None


class Case:
    """What follows from one state of an analysis. `work` holds what several states share."""

    def __init__(self, analysis: Analysis, work: Work) -> None:
        self.analysis, self.work = analysis, work
        self.settings = DEFAULTS | analysis.settings

    # ---- The data

    @cached_property
    def reads(self) -> list[sources.Read]:
        return [sources.read(each, self.work) for each in self.analysis.sources]

    @cached_property
    def as_read(self) -> tuple[Sample, ...]:
        for number, each in enumerate(self.reads, 1):
            if each.problem and len(self.reads) > 1:
                raise type(each.problem)(f"Table {number}: {each.problem}")
            if each.problem:
                raise each.problem.with_traceback(None)
        return tuple(sample for each in self.reads for sample in each.samples)

    @cached_property
    def stresses(self) -> dict[str, str | None]:
        """The unit of each."""
        plan = self.as_read[0].plan
        return {name: by_name(plan.stress_unit).get(name) for name in stress_names(plan)}

    @property
    def time_unit(self) -> str | None:
        return self.as_read[0].plan.time_unit

    @cached_property
    def causes(self) -> list[str]:
        return self.work.now(_causes, self.as_read)

    @property
    def own_use(self) -> Stress | None:
        uses = (each.plan.use_stress for each in self.as_read)
        return next((each for each in uses if each is not None), None)

    @cached_property
    def use(self) -> Stress | None:
        boxes = {name: named("use", name) for name in self.stresses}
        return stress_typed(self.settings, boxes, self.own_use)

    @cached_property
    def all_causes(self) -> tuple[Sample, ...]:
        """With the stress in use."""
        same = self.use == self.own_use
        return self.as_read if same else self.work.now(_in_use, self.as_read, self.use)

    @cached_property
    def samples(self) -> tuple[Sample, ...]:
        cause = self.settings["cause"]
        return self.work.now(one_cause, self.all_causes, cause) if cause else self.all_causes

    @cached_property
    def failures(self) -> int:
        return int(sum(each.counts @ each.failed for each in self.as_read))

    # ---- The model

    @property
    def family(self) -> str:
        return self.settings["family"] or default_family(self.as_read)

    @property
    def to_save(self) -> Analysis:
        """A saved analysis that names no family, and has a failure, is of the Weibull family."""
        with suppress(DataError):
            if self.failures and self.family != _UNNAMED_FAMILY:
                return self.analysis.set({"family": self.family})
        return self.analysis

    @property
    def as_opened(self) -> Analysis:
        """The inverse of `to_save`."""
        with suppress(DataError):
            if self.failures and not self.settings["family"] and self.family != _UNNAMED_FAMILY:
                return self.analysis.set({"family": _UNNAMED_FAMILY})
        return self.analysis

    @cached_property
    def relations(self) -> dict[str, str]:
        """By stress: the one that was chosen, or else the one that its unit suggests."""
        plans, settings = [each.plan for each in self.as_read], self.settings
        likely = likely_relations(plans[0])
        chosen = {name: settings[named("relation", name)] for name in likely}
        if settings["relation"] == NO_RELATION:
            return {}
        if not any(chosen.values()) and not settings["relation"] and not self._needs_relation:
            return {}
        shared = "" if settings["relation"] == LIKELY else settings["relation"]
        return {name: (name and chosen[name]) or shared or likely[name] for name in likely}

    @property
    def _needs_relation(self) -> bool:
        """Only a test at one stress, asked about that stress, does without."""
        plans, settings = [each.plan for each in self.as_read], self.settings
        if settings["where"] != "use" or any(map(needs_relation, plans)):
            return True
        for name in self.stresses:
            values = {v for plan in plans for v in by_name(plan.stresses).get(name, ())}
            try:
                values |= {by_name(self.use).get(name)} - {None}
            except DataError:
                return True
            if len(values) > 1:
                return True
        return False

    @property
    def pairs(self) -> dict[str, tuple[str, str]]:
        return {" and ".join(pair): pair for pair in combinations(self.relations, 2)}

    @cached_property
    def knowable(self) -> list[Knowable]:
        return knowable(self.family, self.relations)

    @cached_property
    def known(self) -> dict[Knowable, tuple[float, float]]:
        """The ends of each range that was given. A known value is both."""
        texts = {each: self.settings[known_name("known", each)] for each in self.knowable}
        found = {each: steps.ends_of(text, capital(each.words)) for each, text in texts.items()}
        return {each: (min(ends), max(ends)) for each, ends in found.items() if ends}

    @property
    def ranges(self) -> tuple[tuple[str, float, float], ...]:
        return tuple((k.name, low, high) for k, (low, high) in self.known.items() if low < high)

    @cached_property
    def choice(self) -> Choice:
        relations, settings = self.relations, self.settings
        fixed = {each.name: low for each, (low, high) in self.known.items() if low == high}
        return Choice(
            self.family,
            next(iter(relations.values()), None) if len(relations) < 2 else Named(relations),
            self.pairs.get(settings["interaction"]),
            Named(fixed) if fixed else None,
            figure(settings["ratio"], "Known ratio"),
            settings["damage"],
        )

    @cached_property
    def mode(self) -> str:
        try:
            ranged = bool(self.ranges)
        except DataError:  # `choice` says why, and the boxes must stay on show.
            ranged = False
        if ranged or self.settings["approach"] == BAYESIAN:
            return BAYESIAN
        if not self.failures or self.settings["approach"] == DEMONSTRATED:
            return DEMONSTRATED
        with suppress(DataError):
            if isinstance(self.subject, NoEstimate):
                return DEMONSTRATED
        return FITTED

    @property
    def fit(self) -> Fit:
        return self.work.now(_fit, self.samples, self.choice)

    @property
    def subject(self) -> Subject:
        try:
            return self.fit
        except EstimationError:
            return self.work.now(_without_estimate, self.samples, self.choice)

    # ---- The question

    @property
    def mission_table(self) -> Table:
        stresses = (
            steps.header(n or steps.stress_label(n, u), u) for n, u in self.stresses.items()
        )
        blank = Table((steps.header(steps.DURATION, self.time_unit), *stresses))
        return self.analysis.mission or blank

    @cached_property
    def mission(self) -> Plan:
        repeats = self.settings["where"] == "cycle"
        plans = list(steps.plans_in(self.mission_table).values())
        if not plans:
            what = "one cycle, such as a day" if repeats else "the mission"
            raise Unanswered(f"Fill in the table of stresses in use, with the steps of {what}.")
        if plans[1:]:
            raise DataError("The stresses in use take one profile. Remove the rows of the others.")
        (plan,) = plans
        if repeats and not plan.end_time:
            raise Unanswered("The last step in use needs its length, so that the cycle can repeat.")
        repeat = {"period": plan.end_time, "end_time": None} if repeats else {}
        return _in_terms_of(plan.replace(**repeat), self.as_read[0].plan)

    @property
    def places(self) -> dict[str, Where]:
        """Those that a fit with no relation knows, by name."""
        return {degrees(name): dict([place]) for name, place in places(self.fit)[0].items()}

    @cached_property
    def chosen_place(self) -> Where:
        """Empty if the user has left it to the plans."""
        if self.settings["where"] != "use":
            return {"plan": self.mission}
        if self.mode == FITTED and not self.relations:
            return self.places.get(self.settings["place"], {})
        return {}

    @cached_property
    def where(self) -> Where:
        if self.chosen_place or self.mode == FITTED:
            return self.chosen_place or use_place(self.fit)
        if self.use is not None:
            return {"stress": self.use}
        if self.relations:
            name, unit = next(iter(self.stresses.items()))
            label = steps.stress_label(name, unit).lower()
            raise Unanswered(f"Type the {label} in use.", named("use", name))
        first = by_name(self.as_read[0].plan.stresses)
        tested = {name: values[0] for name, values in first.items()}
        alone = tested and all(len(values) == 1 for values in first.values())
        return {"stress": stress_from(tested)} if alone else {"step": 1}

    @property
    def usual_time(self) -> float:
        """The end of the mission, or else the length of the test."""
        end = self.settings["where"] == "mission" and self.mission.end_time
        return end or significant(max(map(last_time, self.as_read)), 6)

    @cached_property
    def quantities(self) -> tuple[Quantity, ...]:
        """The one that was asked for comes first, and leads the report."""
        where, kind = self.where, self.settings["quantity"]
        time = figure(self.settings["time"], "At time")
        time = self.usual_time if time is None else time
        life = life_quantile(fraction_of(self.settings["percent"]), **where)
        asked = {"mean": mean_life(**where), "reliability": reliability(time, **where)}
        main = rate_in_service(time, where) if kind == "rate" else asked.get(kind, life)
        if self.mode == DEMONSTRATED:
            # Any bound but the chi-square one takes a search of its own.
            others = [rate_in_service(time, where), life, *asked.values()] if self._quick else []
            return tuple(dict.fromkeys([main, *others]))
        others = [life, *(life_quantile(share, **where) for share in (0.01, 0.5)), *asked.values()]
        if self.mode == FITTED:
            others += usual_quantities(self.fit, **where, fractions=())
            others += [rate_in_service(time, where)] if self._quick and time else []
        # Wherever B10 is among them, a report leads with it.
        b10 = life_quantile(0.1, **where)
        return tuple(dict.fromkeys([main, *(each for each in others if each != b10)]))

    @property
    def _quick(self) -> bool:
        """Whether the bounds on life are those of chi-square."""
        if self.settings["approach"] == DEMONSTRATED:
            return True
        by_name = self.mode == FITTED and self.settings["method"]
        return not by_name and uses_chi_square(self.subject, mean_life(**self.where))

    @property
    def limits(self) -> str:
        """The setting "side". Until the user chooses, the chi-square bound is given alone."""
        with suppress(DataError):
            if not self.analysis.settings["side"] and self.mode == FITTED and self._quick:
                return "lower"
        return self.settings["side"]

    @property
    def side(self) -> str:
        """The safe side of a failure rate is the upper."""
        side = self.limits
        flipped = {"lower": "upper", "upper": "lower"}.get(side, side)
        return flipped if self.settings["quantity"] == "rate" else side

    @property
    def method(self) -> str | None:
        """The chosen method, if it applies. With no estimate, only the likelihood ratio does."""
        chosen = self.settings["method"]
        if self.mode == FITTED:
            return chosen or None
        by_likelihood = self.mode == DEMONSTRATED and self.failures and not self._quick
        return chosen if by_likelihood and chosen in ("profile", "calibrated") else None

    @property
    def cautions(self) -> list[str]:
        """What the user's own choices call for."""
        # The core warns of the sign of a known value, but not beside a posterior.
        said = []
        if self.mode == BAYESIAN:
            said = sign_warnings({k: (low + high) / 2 for k, (low, high) in self.known.items()})
        if self.mode != FITTED and self.stresses and self.use is None and not self.chosen_place:
            said.append("No stress in use was given, so this holds at the tested stress.")
        tallies = [each for each in self.as_read if each.failed.any()]
        if len(self.reads) > 1 and len(set(tallies)) < len(tallies):
            said.append("Two groups hold the same data, which then count twice.")
        return said

    @property
    def set_aside(self) -> list[str]:
        """Choices that do not apply at present. They are kept, and count again when they do."""
        settings, said = self.analysis.settings, []
        applying = {known_name("known", each) for each in self.knowable}
        for name, text in settings.items():
            if name.startswith("known:") and name not in applying:
                said.append(f"the {name.rpartition(':')[2]} of {text}")
            elif name.partition(":")[0] == "use" and name[4:] not in self.stresses:
                said.append(f"the {name[4:] or 'stress'} in use of {text}")
        if settings["interaction"] and settings["interaction"] not in self.pairs:
            said.append(f"the interaction of {settings['interaction']}")
        if settings["place"] and self.mode == FITTED and not self.chosen_place:
            where = degrees(place_name(self.fit, self.where))
            said += [f"life {settings['place']}"] * (not settings["place"].startswith(where))
        if settings["method"] and not self.method:
            said.append(f"the {settings['method']} method")
        return said


def _causes(samples: tuple[Sample, ...]) -> list[str]:
    return named_causes(samples)[:200]


def _in_use(samples: tuple[Sample, ...], use: Stress) -> tuple[Sample, ...]:
    return tuple(with_plan(each, each.plan.replace(use_stress=use)) for each in samples)


def _fit(samples: tuple[Sample, ...], choice: Choice) -> Fit:
    return fit(samples, choice.family, **choice.options)


def _without_estimate(samples: tuple[Sample, ...], choice: Choice) -> NoEstimate:
    return without_estimate(samples, choice.family, **choice.options)


def _in_terms_of(mission: Plan, test: Plan) -> Plan:
    """With the test's own names for its stresses, and for its unit of time if that is the same."""
    size = words.unit_size(mission.time_unit or "")
    if size and size == words.unit_size(test.time_unit or ""):
        mission = mission.replace(time_unit=test.time_unit)
    spelling = {name.casefold(): name for name in stress_names(test)}
    if len(spelling) < 2 or set(spelling) != {name.casefold() for name in stress_names(mission)}:
        return mission

    def renamed(values: Any) -> dict[str, Any]:
        return {spelling[name.casefold()]: each for name, each in by_name(values).items()}

    return mission.replace(
        stresses=renamed(mission.stresses), stress_unit=renamed(mission.stress_unit) or None
    )
