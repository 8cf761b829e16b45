import os
import re
from base64 import b64decode
from html.parser import HTMLParser

import numpy as np
import pytest

import stepstress_nb as ss
from stepstress_nb.inference.intervals.base import Limits
from stepstress_nb.report import sections
from stepstress_nb.report.page import Report
from tests.support.fits import NASTY, bulbs, fitted, heated

TAGS = (
    "html head meta title style body h1 h2 h3 p strong ul li div table thead tbody tr th td "
    "figure img figcaption a"
)


class Page(HTMLParser):
    """What a browser would make of a report."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.pieces = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(self.pieces)
        self.warnings = self.text.partition("Warnings")[2].partition("Estimates with")[0]

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.pieces += [data] if data.strip() else []

    def row(self, label, size):
        at = self.pieces.index(label) + 1
        return [float(cell) for cell in self.pieces[at : at + size]]

    def files(self, kind):
        return [b64decode(each.split(",")[1]) for each in self.addresses if kind in each[:20]]


@pytest.fixture
def write(tmp_path):
    def write(result, **options):
        options = {"resamples": 40, "method": "wald-log"} | options
        return Page(ss.write_report(result, tmp_path / "report.html", **options))

    return write


@pytest.fixture
def no_pictures(monkeypatch):
    """Drawing takes most of a report's time."""
    monkeypatch.setattr(Report, "figure", lambda *_: None)


def test_holds_the_reference_numbers_the_data_and_six_pictures_and_needs_nothing_else(write):
    result = fitted("lindley")
    page = write(result, method=None)
    assert page.row("theta1", 4) == pytest.approx([0.268436, 0.043726, 0.191252, 0.363094], 1e-5)
    assert page.row("weibull", 2) == pytest.approx([3, -55.878435], 1e-5)
    assert "depends on the time unit" in page.warnings
    assert "Cumulative exposure" in page.text and f"numpy {np.__version__}" in page.text
    assert "6: 4 working" in page.pieces and "0.14: 1 failed, cause 1" in page.pieces
    assert [file[:4] for file in page.files("image/png")] == [b"\x89PNG"] * 6
    assert ss.read_sample(page.files("text/csv")[0]) == result.sample
    assert all(address.startswith("data:") for address in page.addresses)
    assert not re.search(r"url\(|@import", page.text)


def test_users_text_stays_text(write):
    attack = "</title><script>alert(1)</script>" + NASTY
    plain = bulbs(time_unit=NASTY, stress_unit="<i>V")
    rows = {"failed": plain.failed, "counts": plain.counts, "causes": [attack, "<u>"] * 27}
    sample = ss.Sample(plain.times, plain.plan, name=attack, source=attack, notes=[attack], **rows)
    page = write(ss.fit(sample, "exponential", relation="log-linear"))
    assert page.tags <= set(TAGS.split())
    assert f"Step-stress test: {attack}" in page.pieces
    assert page.pieces[page.pieces.index("How the data were read") + 1] == attack
    assert page.row("mean life at 2 <i>V", 1) == [516.211]
    assert len(page.files("image/png")) == 6


@pytest.mark.usefixtures("no_pictures")
class TestWords:
    def test_the_lead_gives_the_reference_lower_bound(self, write):
        page = write(fitted("six steps"), method="profile", level=0.9, side="lower")
        assert "at 507.944. With 90% confidence it is at least 336.247." in page.text
        assert "relation is not tested" in page.text

    def test_a_chosen_step_gives_its_own_mean(self, write):
        page = write(fitted("geometric"), step=2)
        assert "Life in step 2" in page.pieces and page.row("mean life in step 2", 1) == [4]

    def test_the_lead_never_passes_infinity_off_as_a_limit(self, write):
        options = {"quantities": "theta1", "method": "exact"}
        assert "at least 11.9351, with no upper" in write(fitted("unbounded"), **options).text
        assert "do not bound it" in write(fitted("unbounded"), side="upper", **options).text

    @pytest.mark.parametrize(
        ("kind", "options", "warning"),
        [
            ("bulbs", {}, "extrapolates beyond the tested stresses"),
            ("bulbs", {}, "Two stress levels cannot check a relation"),
            ("bulbs", {}, "The lognormal family fits better than the weibull"),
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
        assert "against this model" in page.warnings and "against the power" in page.warnings

    def test_a_quantity_that_has_no_exact_limits_gets_profile_ones(self, write):
        page = write(fitted("geometric"), method="exact")
        assert page.row("theta2", 4)[2:] == pytest.approx([2.505268, 8.094802], 1e-5)
        factor = np.log1p(-1 / 4) / np.log1p(-1 / 10.25)
        assert page.row("acceleration factor in step 2", 1) == pytest.approx([factor], 1e-5)
        assert "profile" in page.pieces and "exact" in page.pieces

    def test_a_bootstrap_that_breaks_down_leaves_the_estimates(self, write, monkeypatch):
        monkeypatch.setattr(Limits, "resampled", lambda *_: np.full((1, 40), np.nan))
        page = write(fitted("geometric"), method="percentile")
        assert page.row("theta1", 1) == [10.25] and "It has no limits" in page.text
        assert "seldom have an estimate" in page.warnings

    def test_a_part_that_fails_says_why_and_the_rest_follows(self, write, monkeypatch):
        def fail(*_, **__):
            raise ss.EstimationError("No <b>luck.")

        monkeypatch.setattr(sections, "goodness_of_fit", fail)
        page = write(fitted("bulbs"))
        assert "The goodness-of-fit test is left out. No <b>luck." in page.pieces
        assert "left out" in page.warnings and "Families by AIC" in page.pieces

    def test_the_stated_seed_gives_the_same_report_and_the_fits_own_interval(self, write):
        result, asked = fitted("lindley"), ss.reliability(2, step=2)
        first = write(result, quantities=asked, method="percentile", rng=np.random.default_rng(5))
        seed = int(re.search(r"seed (\d+)", first.text)[1])
        assert write(result, quantities=asked, method="percentile", rng=seed).text == first.text
        limits = result.interval(asked, "percentile", resamples=40, rng=seed)
        assert first.row(limits.quantity, 4)[2:] == pytest.approx(list(limits), 1e-5)

    def test_a_large_sample_makes_a_small_file(self, write):
        sample = heated([800], [100, 140], end_time=1500).simulate(60_000, rng=0)
        page = write(ss.fit(sample, "exponential"))
        assert len(page.text) < 20_000 and not page.files("text/csv")
        assert "too many to print" in page.text and "run goodness_of_fit" in page.text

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
