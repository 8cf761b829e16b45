import io
import os
import re

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

import stepstress_nb as ss
from stepstress_nb.inference.confidence import Confidence
from stepstress_nb.inference.intervals.base import Limits
from stepstress_nb.inference.likelihood.loglik import Likelihood
from stepstress_nb.report.cover import Cover
from stepstress_nb.report.page import Report
from stepstress_nb.report.writer import build_report
from tests.support.fits import KINDS, NASTY, bulbs, fitted, heated, many_groups
from tests.support.histories import DUTY, HEATED, four_steps
from tests.support.reports import TAGS, Page, python_in

SURVIVED = ss.Sample(
    [], ss.Plan([], 1000, [125], stress_unit="C", time_unit="h", use_stress=55), n=231
)
KNOWN = {"relation": "arrhenius", "fixed": {"slope": 0.7}}


def png(**options):
    Image.new("RGB", (30, 10), "navy").save(file := io.BytesIO(), "PNG", **options)
    return file.getvalue()


@pytest.fixture
def write(tmp_path):
    def write(result, **options):
        options = {"resamples": 40, "method": "wald-log"} | options
        return Page(ss.write_report(result, tmp_path / "report.html", **options))

    return write


@pytest.fixture
def no_pictures(monkeypatch):
    """Drawing takes most of a report's time."""
    monkeypatch.setattr(Report, "figure", lambda *_, **__: None)


def test_holds_the_reference_numbers_the_data_and_six_pictures_and_needs_nothing_else(write):
    result = fitted("lindley")
    page = write(result, method=None)
    assert page.row("theta1", 3) == [0.268, 0.191, 0.363]
    assert "Weibull 3 -55.88" in page.text
    assert "depends on the time unit" in page.warnings
    assert "Cumulative exposure" in page.text and f"numpy {np.__version__}" in page.text
    assert "6 working 4" in page.text and "0.14 failed 1 1" in page.text
    assert [file[:4] for file in page.files("image/png")] == [b"\x89PNG"] * 6
    assert ss.read_sample(page.files("text/csv")[0]) == result.sample
    assert all(address.startswith("data:") for address in page.addresses)
    assert not re.search(r"url\(|@import", page.text)


def test_users_text_stays_text(write):
    attack = "</title><script>alert(1)</script>" + NASTY
    plain = bulbs(time_unit=NASTY, stress_unit="<i>V")
    rows = {"failed": plain.failed, "counts": plain.counts, "causes": [attack, "<u>"] * 27}
    rows |= {"serials": [attack] * 54, "name": attack, "source": attack}
    sample = ss.Sample(plain.times, plain.plan, notes=["<u>read", "Warning: <s>doubt"], **rows)
    cover = dict.fromkeys(["product", "test_number", "author", "date"], attack)
    page = write(ss.fit(sample, "exponential", relation="log-linear"), **cover)
    assert page.tags <= TAGS and page.attributes <= {"class", "src", "alt", "href", "download"}
    assert f"Step-stress test: {attack}" in page.pieces and page.pieces.count(attack) >= 4 + 54
    assert page.pieces[page.pieces.index("Appendix: how the data were read") + 1] == "<u>read"
    assert "<s>doubt" in page.warnings and page.text.count("<s>doubt") == 1
    assert page.row("mean life at 2 <i>V", 1) == [516]
    assert len(page.files("image/png")) == 6


def test_only_the_pixels_of_a_logo_reach_the_report():
    extra = PngImagePlugin.PngInfo()
    extra.add_text("comment", "<script>")
    logo = Cover(logo=png(pnginfo=extra) + b"<script>alert(1)</script>").logo
    assert b"script" not in logo
    assert Image.open(io.BytesIO(logo)).getpixel((3, 3)) == (0, 0, 128, 255)


@pytest.mark.parametrize(
    ("logo", "message"),
    [
        (b'<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"/>', "SVG"),
        (png()[:50], "not a whole"),
        (b"0" * 10_000_001, "over 10 MB"),
        ("nowhere.png", "no file"),
        (7, "path or"),
    ],
    ids=["svg", "cut", "large", "missing", "number"],
)
def test_a_logo_that_is_no_picture_is_refused(logo, message):
    with pytest.raises(ss.DataError, match=message):
        Cover(logo=logo)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_fit_gets_a_whole_report_with_no_python(write, kind):
    page = write(fitted(kind), method="wald-log")
    assert "is left out" not in page.text
    assert not python_in(page.text) and len(page.files("image/png")) >= 5


@pytest.mark.usefixtures("no_pictures")
class TestWords:
    def test_the_lead_gives_the_reference_lower_bound(self, write):
        page = write(fitted("six steps"), method="profile", level=0.9, side="lower")
        assert "the B10 life at 2 is at least 336. It is estimated at 508." in page.front
        assert "relation is not tested" in page.text

    def test_a_chosen_step_gives_its_own_mean(self, write):
        page = write(fitted("geometric"), step=2)
        assert "Life in step 2" in page.pieces and page.row("mean life in step 2", 1) == [4]

    def test_the_lead_never_passes_infinity_off_as_a_limit(self, write):
        options = {"quantities": "theta1", "method": "exact"}
        assert "at least 11.9, with no upper" in write(fitted("unbounded"), **options).text
        assert "do not bound it" in write(fitted("unbounded"), side="upper", **options).text

    @pytest.mark.parametrize(
        ("kind", "options", "warning"),
        [
            ("bulbs", {}, "extrapolates beyond the tested stresses"),
            ("bulbs", {}, "Two stress levels cannot check a relation"),
            ("bulbs", {}, "The lognormal family fits better than the Weibull"),
            ("weak", {}, "cannot tell acceleration from wear-out"),
            ("weak", {}, "depends on the choice of model"),
            ("use not reached", {}, "no life-stress relation to reach it"),
            ("groups", {}, "simulated"),
            ("unbounded", {"method": "exact"}, "no upper limit"),
            ("on the bound", {}, "degenerate"),
            ("one failure", {}, "only 1 failure"),
            ("ratio", {"method": "studentized"}, "cover poorly"),
        ],
    )
    def test_warnings_stand_at_the_top(self, write, kind, options, warning):
        page = write(fitted(kind), **options)
        assert warning in page.warnings and "is left out" not in page.text

    def test_a_wrong_family_and_a_wrong_relation_are_called_out(self, write):
        plan = ss.Plan([4, 7], 9, [1, 2, 3])
        truth = ss.Model("weibull", plan, scale1=8, scale2=5, scale3=30, shape=3)
        page = write(ss.fit(truth.simulate(400, rng=0), "exponential", relation="power"))
        assert "against this model" in page.warnings and "against the life-" in page.warnings

    def test_a_quantity_that_has_no_exact_limits_gets_profile_ones(self, write):
        page = write(fitted("geometric"), method="exact")
        assert page.row("theta2", 3) == [4, 2.51, 8.09]
        factor = np.log1p(-1 / 4) / np.log1p(-1 / 10.25)
        assert page.row("acceleration factor in step 2", 1) == pytest.approx([factor], 2e-3)
        assert "profile" in page.pieces and "exact" in page.pieces

    def test_a_bootstrap_that_breaks_down_leaves_the_estimates(self, write, monkeypatch):
        monkeypatch.setattr(Limits, "resampled", lambda *_: np.full((1, 40), np.nan))
        page = write(fitted("geometric"), method="percentile")
        assert page.row("theta1", 1) == [10.2] and "It has no limits" in page.text
        assert "seldom have an estimate" in page.warnings

    def test_a_part_that_fails_says_why_and_the_rest_follows(self, write, monkeypatch):
        def fail(*_, **__):
            raise ss.EstimationError("No <b>luck.")

        monkeypatch.setattr("stepstress_nb.inference.confidence.goodness_of_fit", fail)
        page = write(fitted("bulbs"))
        assert "The goodness-of-fit test is left out. No <b>luck." in page.pieces
        assert "left out" in page.warnings and "Families by AIC" in page.pieces

    def test_the_stated_seed_gives_the_same_report_and_the_fits_own_interval(self, write):
        result, asked = fitted("lindley"), ss.reliability(2, step=2)
        first = write(result, quantities=asked, method="percentile", rng=np.random.default_rng(5))
        seed = int(re.search(r"seed (\d+)", first.text)[1])
        assert write(result, quantities=asked, method="percentile", rng=seed).text == first.text
        limits = result.interval(asked, "percentile", resamples=40, rng=seed)
        assert first.row(limits.quantity, 3)[1:] == pytest.approx(list(limits), 5e-3)

    def test_a_large_sample_makes_a_small_file(self, write):
        sample = heated([800], [100, 140], end_time=1500).simulate(60_000, rng=0)
        page = write(ss.fit(sample, "exponential"))
        assert len(page.text) < 20_000 and not page.files("text/csv")
        assert "too many to print" in page.text and "Judge by the plots" in page.text

    def test_the_first_page_has_the_calibrated_bound_and_the_models_that_fit(self, write):
        result, b10 = fitted("six steps"), ss.life_quantile(0.1)
        options = {"level": 0.9, "side": "lower", "resamples": 100}
        page = write(result, method=None, **options)
        bound = result.interval(b10, "calibrated", rng=0, **options).low
        assert f"is at least {bound:.0f}." in page.front and "calibrated method" in page.front
        other = ss.fit(result.samples, "lognormal", relation="power").estimate(b10)
        assert (
            page.row("Lognormal", 1) == pytest.approx([other], 5e-3) and "Lognormal" in page.front
        )
        assert "Monte Carlo" in page.text and "Monte Carlo" not in page.front

    def test_uneven_limits_are_explained(self, write):
        assert "lie unevenly" in write(fitted("bulbs")).front

    def test_another_cover_computes_nothing(self, monkeypatch):
        report = build_report(fitted("geometric"), Confidence("wald", resamples=20, rng=0))
        monkeypatch.setattr(Likelihood, "__call__", None)
        html = report.html(Cover("Mine", "FC-220", 14, "A. N. Other", "1 May", png()))
        page = Page(html)
        assert "Product FC-220 Test number 14 Author A. N. Other Date 1 May" in page.front
        assert len(page.files("image/png")) == 1
        assert html.partition("</header>")[2] == report.html().partition("</header>")[2]

    def test_notes_that_groups_share_stand_once_and_serials_stand_by_their_times(self, write):
        plans = [each.plan for each in many_groups(2, 2)]
        rows = {"failed": [1, 1, 0], "notes": ["Read with care."]}
        samples = [
            ss.Sample(np.array([70, 35, 90]) / j, plan, serials=[f"{j}a", f"{j}b", f"{j}c"], **rows)
            for j, plan in enumerate(plans, 1)
        ]
        page = write(ss.fit(samples, "exponential", relation="arrhenius"))
        assert page.text.count("Read with care.") == 1 and "2b 17.5 failed" in page.text
        assert not re.search(r"\d C\b|\[C\]|\(s\)", page.text)

    def test_a_duty_cycle_and_a_failure_rate(self, write):
        result, rate = fitted("ramp"), ss.failure_rate(8760, plan=DUTY)
        wanted = [ss.life_quantile(0.1, plan=DUTY), rate]
        page = write(result, plan=DUTY, quantities=wanted, side="lower")
        assert "the B10 life on the duty cycle is at least" in page.front
        high = result.interval(rate, "wald-log", side="upper")
        assert page.row(high.quantity, 2) == pytest.approx([result.estimate(rate), high.high], 5e-3)
        assert "The duty cycle" in page.pieces and "25 to 70" in page.pieces

    def test_a_test_with_no_failure_gives_the_chi_square_bound(self, write):
        rate = ss.demonstrated(SURVIVED, "exponential", ss.failure_rate(1), level=0.6, **KNOWN)
        page = write(SURVIVED, include=rate)
        assert "is at most 51.1 FIT" in page.front and "slope = 0.7" in page.front
        mean = 231_000 / -np.log(0.1)
        found = write(SURVIVED, level=0.9).row("mean life at 125 °C", 1)
        assert found == pytest.approx([mean], 5e-3)
        stepped = write(ss.Sample([], four_steps().plan, n=20))
        assert "none failed" in stepped.front and "states no life" in stepped.warnings
        assert not python_in(stepped.text + page.text)

    def test_a_warning_calls_a_slope_by_its_engineering_name(self, write):
        page = write(fitted("weak"), method="wald")
        assert "interval of the activation energy holds 0" in page.warnings

    def test_priors_and_plans_appear_when_used(self, write):
        prior, b10 = {"slope": ss.Between(0.6, 0.8)}, ss.life_quantile(0.1)
        post = ss.posterior(four_steps(), "weibull", relation="arrhenius", prior=prior, rng=0)
        planned = ss.assess_plan(HEATED.replace(four_steps().plan), b10, n=40)
        bound = f"is at least {round(post.interval(b10, side='lower').low, -1):,.0f} h"
        page = write(fitted("weak"), include=[post, planned], side="lower")
        assert bound in page.front and "A test of 40 units" in page.pieces
        alone = write(post, side="lower")
        assert bound in alone.front and "Activation energy: normal" in alone.front
        assert not python_in(page.text + alone.text)
        assert "Bayesian analysis" not in write(fitted("bulbs")).pieces

    def test_a_failed_write_leaves_the_old_file(self, write, tmp_path, monkeypatch):
        def full(_):
            raise OSError(28, "No space left on device")

        (tmp_path / "report.html").write_text("old")
        monkeypatch.setattr(os, "fsync", full)
        with pytest.raises(OSError, match="No space"):
            write(fitted("geometric"))
        assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "exact"}, "do not cover the weibull"),
        ({"method": "percentile", "resamples": 10}, "Use at least resamples=40"),
        ({"level": 95}, "write 0.95"),
        ({"side": "left"}, "no side"),
        ({"quantities": "theta1"}, "no quantity"),
        ({"stress": -1}, "above 0"),
        ({"rng": -1}, "rng must"),
        ({"include": "all"}, "cannot include"),
        ({"logo": b"GIF"}, "not a whole"),
    ],
)
def test_a_wrong_option_is_refused_and_nothing_is_written(write, tmp_path, options, message):
    with pytest.raises(ss.DataError, match=message):
        write(fitted("bulbs"), **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.browser
def test_in_print_nothing_is_wider_than_a4_and_every_picture_shows(write, tmp_path, page):
    write(fitted("groups"), title="W" * 150)
    page.set_viewport_size({"width": 680, "height": 1000})  # 180 mm, which Letter exceeds
    page.emulate_media(media="print")
    page.goto((tmp_path / "report.html").as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") == 680
    assert page.evaluate("[...document.images].map(each => each.naturalWidth > 0)") == [True] * 6
