"""Units that are spelled in several ways, and pandas rows where a mapping is asked for."""

import pandas as pd
import pytest

import stepstress_nb as ss
from stepstress_nb.cli import main
from stepstress_nb.cli.messages import with_flags

B10 = ss.life_quantile(0.1, stress=40)


def groups(**second):
    plan = ss.Plan([], None, [100], stress_unit="C", time_unit="h")
    return [
        ss.Sample([5, 7, 9], plan),
        ss.Sample([1, 2, 4], plan.replace(stresses=[150], **second)),
    ]


@pytest.mark.parametrize(("degrees", "hours"), [("°C", "hours"), ("deg C", "hr"), ("Celsius", "H")])
def test_the_spelling_of_a_unit_does_not_matter(degrees, hours):
    plain = ss.fit(groups(), "weibull", relation="arrhenius")
    spelled = groups(stress_unit=degrees, time_unit=hours)
    fit = ss.fit(spelled[::-1], "weibull", relation="arrhenius")
    assert fit.estimate(B10) == pytest.approx(plain.estimate(B10))
    mission = spelled[1].plan.replace(stresses=[40])
    on_mission = plain.estimate(ss.life_quantile(0.1, plan=mission))
    assert on_mission == pytest.approx(plain.estimate(B10))


@pytest.mark.parametrize("other", [{"stress_unit": "K"}, {"time_unit": "100 h"}])
def test_other_units_are_refused_without_naming_a_flag_that_only_relabels(other):
    with pytest.raises(ss.DataError, match="restate") as caught:
        ss.fit(groups(**other), "weibull", relation="arrhenius")
    assert "--" not in with_flags(str(caught.value))
    assert "convert_time" not in with_flags(str(caught.value))


def test_millivolts_are_not_megavolts():
    small, large = (
        ss.Sample([1, 2, 4], ss.Plan([], None, [stress], stress_unit=unit))
        for stress, unit in ((2, "mV"), (3, "MV"))
    )
    with pytest.raises(ss.DataError, match="differ in stress_unit"):
        ss.fit([small, large], "weibull", relation="power")


def test_a_series_serves_as_a_mapping():
    glass = ss.load_dataset("glass_capacitors")
    laws, known = {"voltage": "power", "temperature": "arrhenius"}, {"shape": 2}
    use = {"voltage": 100, "temperature": 150}

    def found(kind):
        options = {"relation": kind(laws), "fixed": kind(known)}
        life = ss.fit(glass, "weibull", **options).estimate(ss.mean_life(stress=kind(use)))
        return life, ss.compare(glass, ["weibull", "lognormal"], **options)["aic"].tolist()

    assert found(pd.Series) == found(dict)


@pytest.mark.parametrize(("slope", "doubted"), [(0.7, False), (67, True)])
def test_an_activation_energy_in_another_unit_is_doubted(slope, doubted):
    known = {"relation": "arrhenius", "fixed": {"slope": slope, "shape": 2}}
    hot = groups()[0]
    said = [
        " ".join(ss.fit(hot, "weibull", **known).notes),
        ss.demonstrated(hot, "weibull", B10, **known).note,
        " ".join(ss.posterior(hot, "weibull", rng=0, **known).notes),
    ]
    assert ["kJ/mol" in each for each in said] == [doubted] * 3


def test_an_activation_energy_in_kelvins_gives_no_bound():
    known = {"relation": "arrhenius", "fixed": {"slope": 8120, "shape": 2}}
    with pytest.raises(ss.EstimationError, match="kelvins"):
        ss.fit(groups(), "weibull", **known)
    survived = ss.Sample([], ss.Plan([5], 9, [85, 125], stress_unit="C"), n=10)
    with pytest.raises(ss.EstimationError, match="kelvins"):
        ss.demonstrated(survived, "weibull", B10, **known)


def test_a_column_in_two_units_is_refused_for_that():
    with pytest.raises(ss.DataError, match=r"'900 V' on line 3.* is not in 'kV'"):
        ss.read_samples("Hours,Status,Voltage\n10,F,2 kV\n100,F,900 V\n300,S,900 V")


def test_the_command_warns_of_an_energy_in_another_unit(tmp_path, capsys):
    data = tmp_path / "oven.csv"
    data.write_text("Hours,Status,Temp (C),Qty\n1000,Pass,125,77\n500,Pass,130,40\n")
    flags = ["--use-stress", "100", "--relation", "arrhenius", "--fixed", "slope=67"]
    main(["report", str(data), *flags, "-o", str(tmp_path / "oven.html")])
    assert "Warning: The known activation energy is over 10" in capsys.readouterr().out
