"""Whole jobs, from the data to the file that is sent on."""

import numpy as np
import pytest
from scipy import optimize, stats

import stepstress_nb as ss
from tests.support import histories
from tests.support.histories import DUTY, HEATED, K
from tests.support.reports import Page, python_in


def test_glass_capacitors_under_heat_and_voltage(tmp_path):
    samples = ss.load_dataset("glass_capacitors")
    laws, use = (
        {"temperature": "arrhenius", "voltage": "power"},
        {"temperature": 150, "voltage": 200},
    )
    result = ss.fit(samples, "weibull", relation=laws)
    options = {"stress": use, "level": 0.9, "side": "lower", "resamples": 200, "method": "profile"}
    page = Page(ss.write_report(result, tmp_path / "glass.html", product="Glass", **options))

    # A plain Weibull regression, with its intercept at the log of B10 in use.
    rows = np.hstack(
        [
            np.broadcast_arrays(
                s.times, s.failed, s.counts, *(x[0] for x in s.plan.stresses.values())
            )
            for s in samples
        ]
    )
    time, failed, count, heat, volts = rows
    x = np.array([(1 / (heat + 273.15) - 1 / 423.15) / K, np.log(volts / 200)])

    def deviance(rest, log_b10):
        shape = np.exp(rest[2])
        z = shape * (np.log(time) - log_b10 - rest[:2] @ x) + np.log(-np.log(0.9))
        return -2 * count @ (failed * (np.log(shape) + z) - np.exp(z))

    def profile(log_b10):
        return optimize.minimize(deviance, [0.5, -1.6, 1], (log_b10,), "Nelder-Mead").fun

    best = optimize.minimize_scalar(profile, (6.5, 7.5))
    cut = best.fun + stats.norm.ppf(0.9) ** 2
    low = optimize.brentq(lambda value: profile(value) - cut, best.x - 1.5, best.x)
    label = "B10 life at temperature 150 °C, voltage 200 V"
    assert page.row(label, 2) == pytest.approx(np.exp([best.x, low]), 5e-3)
    assert f"With 90% confidence, the {label} is at least" in page.front
    assert page.row("activation energy of temperature", 1) == [0.536]
    assert "in 8 groups" in page.front and "extrapolates" in page.warnings
    assert ss.read_samples(page.files("text/csv")[0]) == list(samples)
    assert "left out" not in page.text and not python_in(page.text)


def test_two_ramps_give_life_on_a_daily_duty_cycle(tmp_path):
    slow = HEATED.plan.replace(time_unit="h")
    fast = slow.replace(change_times=[], end_time=250, stresses=[ss.Ramp(100, 170)])
    samples = [HEATED.replace(plan).simulate(40, rng=3) for plan in (slow, fast)]
    result = ss.fit(samples, "weibull", relation="arrhenius")
    page = Page(ss.write_report(result, tmp_path / "ramps.html", plan=DUTY, resamples=100))

    def b10(params):
        """By plain quadrature over one day, which is nothing beside a life of years."""
        daily = histories.exposure(DUTY, "arrhenius", params, [24])[0]
        return 24 * (-np.log(0.9)) ** (1 / params["shape"]) / daily

    estimate, low, high = page.row("B10 life on the duty cycle", 3)
    assert estimate == pytest.approx(b10(result.params), 8e-3)
    assert low < b10(HEATED.params) < high
    plain = sum(histories.loglik(each, "weibull", "arrhenius", result.params) for each in samples)
    assert f"at its maximum is {plain:.2f}" in page.text
    assert "85 → 105 → 145 °C; 100 → 170 °C" in page.front and "∫ du / η(u)" in page.text
    assert "left out" not in page.text and not python_in(page.text)
    assert len(page.files("image/png")) == 6
