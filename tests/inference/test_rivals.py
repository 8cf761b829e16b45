import pytest

import stepstress_nb as ss
from stepstress_nb.inference.fit_result import rival_estimates
from tests.support.histories import DUTY, HEATED, four_steps

B10 = ss.life_quantile(0.1)
DISAGREE = "depends on the choice of model"


def test_models_that_fit_alike_and_disagree_are_named_with_the_remedies():
    result = ss.fit(four_steps(), "weibull", relation="arrhenius")
    table = rival_estimates(result, B10)
    for family, damage, delta, _, value in table.itertuples(index=False):
        other = ss.fit(four_steps(), family, relation="arrhenius", damage=damage)
        assert value == pytest.approx(other.estimate(B10))
        spare = len(other.params) - 3
        assert delta == pytest.approx(2 * spare - 2 * (other.loglik - result.loglik), abs=1e-9)
    (note,) = (note for note in result.notes if DISAGREE in note)
    for value in table[table["delta_aic"] <= 2]["estimate"].agg(["min", "max"]):
        assert f"{float(f'{value:.3g}'):g} h" in note
    assert "known slope" in note and "second profile" in note
    assert note in repr(result.summary(B10))


def test_a_test_that_settles_the_model_has_no_such_note():
    groups = [
        HEATED.replace(ss.Plan([], None, [s], stress_unit="C", use_stress=40)) for s in (60, 120)
    ]
    result = ss.fit([each.simulate(100, rng=0) for each in groups], "weibull", relation="arrhenius")
    assert DISAGREE not in " ".join(result.notes)
    assert set(rival_estimates(result, B10)["damage"]) == {"cumulative-exposure"}


def test_known_values_carry_over_and_a_known_shape_keeps_the_family():
    def table(fixed, quantity=B10):
        result = ss.fit(four_steps(), "weibull", relation="arrhenius", fixed=fixed)
        return rival_estimates(result, quantity)

    assert table({"slope": 0.7}, "slope")["estimate"].tolist() == pytest.approx([0.7] * 7)
    assert table({"shape": 2})["family"].tolist() == ["weibull"] * 2
    assert len(table({"slope": 0.7}, ss.mean_life(plan=DUTY))) == 4
