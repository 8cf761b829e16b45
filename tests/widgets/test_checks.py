import stepstress_nb as ss
from tests.support.panels import drive

QUICK = {"method": "wald-log", "resamples": 200}


def test_every_control_gives_the_test_of_the_core_and_the_published_ranking():
    fit = ss.fit(ss.load_dataset("solar_lighting"), "weibull")

    def check(panel):
        options = {"resamples": 200, "rng": panel.controls["seed"].value}
        assert panel.result.pvalue == ss.goodness_of_fit(fit, **options).pvalue
        assert panel._text.index("-55.7018") < panel._text.index("-55.8784")

    ends = {"method": ["wald"], "level": [0.8], "seed": [3]}
    panel = ss.widgets.ChecksPanel(fit, _entered=QUICK)
    drive(panel, check, ends=ends, skip=["resamples"], same_picture=["seed"])


def test_a_wrong_family_and_a_wrong_relation_are_called_out():
    plan = ss.Plan([2, 3], 5, [1, 2, 3])
    truth = ss.Model("weibull", plan, scale1=3, scale2=30, scale3=2, shape=4)
    fit = ss.fit(truth.simulate(150, rng=0), "exponential", relation="log-linear")
    text = ss.widgets.ChecksPanel(fit, _entered=QUICK).wait()._text
    assert "data speak against this model" in text and "data speak against this relation" in text


def test_whole_cycles_are_not_ranked_against_densities():
    fit = ss.fit(ss.load_dataset("geometric_example"), "geometric")
    panel = ss.widgets.ChecksPanel(fit, _entered=QUICK).wait()
    assert "geometric" not in panel._found["families"].index
    assert "exponential stands in" in panel._text
