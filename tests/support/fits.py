"""Fits of every kind of test, for whatever must cope with all of them."""

from functools import cache

import numpy as np

import stepstress_nb as ss
from tests.support.histories import DUTY, HEATED, four_steps, watched_in_turns

NASTY = r"$\bad$<b>"


def heated(changes, stresses, **more):
    plan = ss.Plan(
        changes, stresses=stresses, stress_unit="C", time_unit="h", use_stress=40, **more
    )
    return ss.Model("lognormal", plan, relation="arrhenius", intercept=-15, slope=0.7, sigma=0.7)


def bulbs(factor=1.0, **changes):
    sample = ss.load_dataset("light_bulbs")
    plan = sample.plan.replace(change_times=[96 * factor], end_time=140 * factor, **changes)
    return ss.Sample(sample.times * factor, plan, failed=sample.failed, counts=sample.counts)


def _groups():
    return [
        heated([800], [100, 140], end_time=1500).simulate(30, rng=1),
        heated([], [120], inspection_times=[100, 200, 400, 700, 1000]).simulate(40, rng=2),
        heated([300, 600], [110, 130, 150], stop_at_failure=15).simulate(20, rng=3),
    ]


def _voltage():
    plan = ss.Plan([250, 350, 370, 380, 390], stresses=[2, 3, 4, 5, 6, 7], use_stress=2)
    return ss.Sample([280, 310, 330, 352, 360, 366, 371, 374, 378, 381, 385], plan)


def on(plan, n=40, rng=0, **params):
    return HEATED.replace(plan, **params).simulate(n, rng=rng)


def logged(readings):
    times = np.linspace(0, 650, readings)
    heat = 80 + times / 10 + 5 * np.sin(times / 4)
    heat[readings // 3] = 160
    return ss.Plan.from_log(times, heat, stress_unit="C", time_unit="h", use_stress=40)


def many_groups(count, units):
    plans = [heated([], [each], end_time=900).plan for each in np.linspace(100, 150, count)]
    return [on(plan, units // count, seed) for seed, plan in enumerate(plans)]


def _from_zero():
    plans = [ss.Plan([], 100, [ss.Ramp(0, top)], stress_unit="V") for top in (50, 100)]
    params = {"relation": "power", "intercept": 14, "slope": -3, "shape": 1.5}
    return [ss.Model("weibull", plan, **params).simulate(25, rng=1) for plan in plans]


def _arrhenius(samples, **options):
    return ss.fit(samples, "weibull", relation="arrhenius", **options)


def _glass(**options):
    return ss.fit(ss.load_dataset("glass_capacitors"), "weibull", **options)


GLASS = {"temperature": "arrhenius", "voltage": "power"}
CYCLED = DUTY.replace(
    stresses=[90, ss.Ramp(90, 140), 140, ss.Ramp(140, 90), 90], end_time=600, use_stress=40
)
_TEN = ss.Plan([5], 10)
_KINDS = {
    "bulbs": lambda: ss.fit(bulbs(), "weibull", relation="power"),
    "lindley": lambda: ss.fit(ss.load_dataset("solar_lighting"), "lindley"),
    "withdrawn": lambda: ss.fit(ss.load_dataset("solar_lighting").for_cause(1), "loglogistic"),
    "geometric": lambda: ss.fit(ss.load_dataset("geometric_example"), "geometric"),
    "ratio": lambda: ss.fit(ss.load_dataset("geometric_example"), "geometric", ratio=0.5),
    "unbounded": lambda: ss.fit(ss.Sample([3, 6, 7, 7, 9], _TEN, n=10), "geometric"),
    "on the bound": lambda: ss.fit(ss.Sample([2, 4, 6, 6, 6], _TEN, n=5), "geometric"),
    "one failure": lambda: ss.fit(ss.Sample([3], ss.Plan([], 9), n=4), "exponential"),
    "six steps": lambda: ss.fit(_voltage(), "weibull", relation="power"),
    "groups": lambda: ss.fit(_groups(), "lognormal", relation="arrhenius"),
    "use not reached": lambda: ss.fit(bulbs(1e9, time_unit=NASTY, stress_unit=NASTY), "lognormal"),
    "tiny": lambda: ss.fit(
        bulbs(1e-6, stresses=[19990, 20010], use_stress=19980), "exponential", relation="log-linear"
    ),
    "ramp": lambda: _arrhenius(on(HEATED.plan), fixed={"shape": 2}),
    "ramp from 0": lambda: ss.fit(_from_zero(), "weibull", relation="power"),
    "cycled": lambda: _arrhenius(on(CYCLED), fixed={"slope": 0.7}),
    "logged": lambda: _arrhenius(on(logged(20_000)), fixed={"shape": 2}),
    "glass": lambda: _glass(relation=GLASS, interaction=True),
    "glass apart": _glass,
    "weak": lambda: _arrhenius(four_steps()),
    "tampered": lambda: ss.fit(bulbs(), "weibull", relation="power", damage="tampered-rate"),
    "in turns": lambda: _arrhenius(
        [watched_in_turns(each, np.random.default_rng(0)) for each in many_groups(3, 90)]
    ),
    "many groups": lambda: _arrhenius(many_groups(200, 1000)),
}
KINDS = list(_KINDS)


@cache
def fitted(kind):
    return _KINDS[kind]()
