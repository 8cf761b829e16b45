"""Random small tests, many of which have no estimate, and ways to restate them."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

import stepstress_nb as ss
from tests.oracles import FAMILIES, SHAPES


@dataclass(frozen=True)
class Case:
    """`groups` holds the keywords of each group's plan, and those of its sample."""

    family: str
    groups: list[tuple[dict[str, Any], dict[str, Any]]]
    relation: str | None
    fixed: dict[str, float]
    damage: str

    @property
    def samples(self):
        return [ss.Sample(plan=ss.Plan(**plan), **rows) for plan, rows in self.groups]

    @property
    def options(self):
        return {"relation": self.relation, "fixed": self.fixed, "damage": self.damage}

    def fit(self):
        """None if there is no estimate."""
        try:
            return ss.fit(self.samples, self.family, **self.options)
        except ss.EstimationError:
            return None

    def in_time_unit(self, factor):
        def scaled(given):
            kept = "stresses", "failed", "counts"
            return {k: v if k in kept else np.multiply(v, factor) for k, v in given.items()}

        return replace(self, groups=[(scaled(plan), scaled(rows)) for plan, rows in self.groups])

    def in_stress_unit(self, factor):
        def scaled(s):
            return (
                ss.Ramp(s.start * factor, s.end * factor) if isinstance(s, ss.Ramp) else s * factor
            )

        groups = [(p | {"stresses": list(map(scaled, p["stresses"]))}, r) for p, r in self.groups]
        fixed = dict(self.fixed)
        if "slope" in fixed and self.relation == "log-linear":
            fixed["slope"] /= factor
        return replace(self, groups=groups, fixed=fixed)

    def reversed(self):
        groups = [(plan, {k: v[::-1] for k, v in rows.items()}) for plan, rows in self.groups]
        return replace(self, groups=groups[::-1])


def random_case(seed):
    rng = np.random.default_rng(seed)
    family = FAMILIES[seed % len(FAMILIES)]
    relation = [None, "power", "log-linear"][rng.choice(3, p=[0.2, 0.4, 0.4])]
    ramps = relation and family not in ("geometric", "lindley") and rng.random() < 0.4
    damage = "tampered-rate" if not ramps and rng.random() < 0.15 else "cumulative-exposure"
    shape = {SHAPES[family]: rng.uniform(0.6, 2.5)} if family in SHAPES else {}
    slope, inspected = -rng.uniform(0.3, 1.5), rng.random() < 0.6
    intercept = rng.uniform(2, 4.5) - slope * (2.5 if relation == "log-linear" else 0.8)
    truth = {"relation": relation or "power", "intercept": intercept, "slope": slope, **shape}
    groups = []
    for _ in range(rng.choice([1, 1, 2, 3])):
        plan = _random_plan(rng, ramps, relation == "power", inspected)
        model = ss.Model(family, ss.Plan(**plan), damage=damage, **truth)
        sample = model.simulate(int(rng.integers(2, 9)), rng)
        rows = {"times": sample.times, "failed": sample.failed}
        rows["counts"] = sample.counts * rng.choice([1, 1, 1, 20, 10_000])
        if rng.random() < 0.1 and sample.after.min() > 1:
            rows["entered"] = np.full(sample.times.size, np.ceil(sample.after.min() / 2))
        groups.append((plan, rows))
    known = shape | ({"slope": slope} if relation else {})
    fixed = {name: value for name, value in known.items() if rng.random() < 0.2}
    return Case(family, groups, relation, fixed, damage)


def _random_plan(rng, ramps, from_zero, inspected):
    ends = np.cumsum(rng.integers(3, 12, rng.integers(1, 4)))
    levels = rng.integers(1, 5, ends.size + 1).astype(float)
    stresses, end = list(levels[1:]), ends[-1]
    plan = {"change_times": ends[:-1]}
    if ramps:
        levels[0] = 0 if from_zero and rng.random() < 0.3 else levels[0]
        stresses = [ss.Ramp(a, b) if a != b else a for a, b in pairwise(levels)]
        if rng.random() < 0.2:
            plan["period"], end = end, 3 * end
    if inspected:
        unit = plan.get("period", 1)
        looks = unit * rng.integers(1, end // unit + 1, rng.integers(0, 3))
        plan["inspection_times"] = np.unique([*looks, end])
    return plan | {"end_time": end, "stresses": stresses}
