"""The warnings that go with an answer, in Python as on the screen.

The springs (Meeker, Escobar and Zayac) and the integrated circuits are as given by Meeker and
Escobar, Statistical Methods for Reliability Data. The workbook with two causes is simulated.
"""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import stepstress_nb as ss
from stepstress_nb.data.causes import one_cause
from stepstress_nb.inference.diagnostics.groups import GROUPS_DIFFER, log_rank
from stepstress_nb.inference.diagnostics.refits import relation_test, why_untested
from stepstress_nb.inference.notes import CAUSES_POOLED
from tests.support.histories import four_steps
from tests.support.lab_tests import B10, KNOWN_ENERGY, htol, oven

INPUTS = Path(__file__).parent / "inputs"
QUICK = {"method": "profile", "resamples": 50}


def two_modes():
    return ss.read_samples(INPUTS / "two_modes.xlsx", use_stress=50)


def says(notes, words):
    return any(words in note for note in notes)


def test_causes_that_are_pooled_under_a_relation_get_a_warning_everywhere():
    samples, known = two_modes(), {"slope": 0.7, "shape": 2}
    fit = ss.fit(samples, "weibull", relation="arrhenius")
    notes = [
        " ".join(fit.notes),
        fit.interval(B10).note,
        ss.demonstrated(samples, "weibull", B10, relation="arrhenius", fixed=known).note,
        " ".join(ss.posterior(samples, "weibull", relation="arrhenius", fixed=known).notes),
    ]
    assert [CAUSES_POOLED in note for note in notes] == [True] * 4
    assert not says(ss.fit(ss.load_dataset("solar_lighting"), "weibull").notes, CAUSES_POOLED)


def test_the_bound_on_pooled_causes_quotes_that_of_each_cause():
    pooled = ss.confidence_bound(two_modes(), "weibull", B10, relation="arrhenius", **QUICK)
    solder = one_cause(two_modes(), "Solder crack")
    alone = ss.confidence_bound(solder, "weibull", B10, relation="arrhenius", **QUICK)
    assert pooled.note.startswith(CAUSES_POOLED) and alone.low < 3250 < pooled.low
    assert f": {float(f'{alone.low:.3g}'):g} h ('Solder crack') and " in pooled.note
    assert "from the cause 'Solder crack' alone" in alone.quantity
    assert CAUSES_POOLED not in alone.note


def test_a_saved_sample_remembers_that_only_one_cause_counts():
    solar = ss.load_dataset("solar_lighting")
    saved = ss.read_sample(solar.for_cause(1).to_csv())
    found = ss.confidence_bound(saved, "weibull", ss.mean_life(step=1), **QUICK)
    assert f"The {solar.failures.sum() - saved.failures.sum()} units lost to other" in found.note


def test_named_groups_at_one_stress_that_differ():
    table = pd.read_csv(INPUTS / "new_spring.csv").query("stroke == 70 and fahrenheit == 500")
    groups = [
        ss.Sample(g["kilocycles"], ss.Plan([]), failed=g["failed"], counts=g["count"], name=name)
        for name, g in table.groupby("method")
    ]
    (note,) = ss.fit(groups, "weibull").notes
    assert note.startswith(GROUPS_DIFFER) and "'New' and 'Old'" in note
    assert not ss.fit([groups[0], groups[0]], "weibull").notes


def test_the_log_rank_statistic_is_scipy_s():
    model, rng = ss.Model("geometric", ss.Plan([], 12), theta1=9), np.random.default_rng(0)
    samples = [model.simulate(30, rng), model.replace(theta1=5).simulate(20, rng)]
    data = [
        stats.CensoredData.right_censored(s.times.repeat(s.counts), ~s.failed.repeat(s.counts))
        for s in samples
    ]
    assert log_rank(samples) == (pytest.approx(stats.logrank(*data).statistic ** 2), 1)


def test_groups_that_are_alike_are_said_to_differ_about_one_time_in_twenty():
    model, rng = ss.Model("weibull", ss.Plan([], 80), scale1=100, shape=2), np.random.default_rng(0)
    tests = [log_rank([model.simulate(25, rng) for _ in range(3)]) for _ in range(300)]
    assert 0.02 < np.mean([stats.chi2.sf(*each) < 0.05 for each in tests]) < 0.09


def test_failures_at_two_of_five_stresses_cannot_check_the_relation():
    groups = [
        ss.Sample(
            g["hours"],
            ss.Plan([], None, [celsius], stress_unit="C", use_stress=100),
            failed=g["failed"],
            counts=g["count"],
            after=g["after"],
        )
        for celsius, g in pd.read_csv(INPUTS / "ic_device.csv").groupby("celsius")
    ]
    fit = ss.fit(groups, "lognormal", relation="arrhenius")
    assert relation_test(fit) is None and "cannot be checked" in why_untested(fit)
    assert says(fit.notes, "Failures at only two of the stress levels cannot check")
    note = fit.interval(ss.life_quantile(0.1, stress=200)).note
    assert "units failed, 250 to 300 C (the test covered 150 to 300 C)" in note


def test_a_stress_with_no_failure_speaks_against_a_relation_that_expects_many_there():
    times = np.linspace(50, 950, 12)
    samples = [ss.Sample(times, oven(85), n=40), ss.Sample([], oven(105), n=40)]
    samples.append(ss.Sample(times / 2, oven(125), n=15))
    fit = ss.fit(samples, "exponential", relation="arrhenius")
    assert relation_test(fit).pvalue < 1e-4 and says(fit.notes, "against the life-stress relation")


def test_models_that_disagree_are_each_given_with_their_bound():
    options = {"relation": "arrhenius", "level": 0.8, **QUICK}
    note = ss.confidence_bound(four_steps(), "weibull", B10, **options).note
    quoted = dict(
        map(reversed, re.findall(r"(\d+) h \((\w+), cumul", note.partition("They have")[2]))
    )
    assert len(quoted) == 3 and "test a second profile nearer" in note
    for family, value in quoted.items():
        own = ss.fit(four_steps(), family, relation="arrhenius").interval(
            B10, None, 0.8, side="lower"
        )
        assert float(value) == pytest.approx(own.low, rel=0.005)


def test_a_test_with_several_profiles_is_not_advised_a_second():
    times = {85: [700, 950], 105: [300, 520, 900], 125: [60, 150, 200, 410, 800]}
    samples = [ss.Sample(t, oven(heat).replace(use_stress=0), n=200) for heat, t in times.items()]
    note = " ".join(ss.fit(samples, "lognormal", relation="arrhenius").notes)
    assert "choice of model" in note and "second profile" not in note


@pytest.mark.parametrize(("energy", "words"), [(-0.7, "Check its sign"), (70, "in eV")])
def test_a_known_value_that_cannot_be_right(energy, words):
    try:
        options = KNOWN_ENERGY | {"fixed": {"slope": energy}}
        said = ss.confidence_bound(htol(), "exponential", B10, **options).note
    except ss.EstimationError as error:
        said = str(error)
    assert words in said
