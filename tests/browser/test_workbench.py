"""The Workbench's five jobs in a real JupyterLab, by pointer and keyboard alone.

They share one notebook, in which each has a Workbench of its own.
"""

import re
from itertools import count

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import stepstress_nb as ss
from stepstress_nb.data.wording import number
from tests.support.browser import errors, open_page
from tests.support.workbench import FOUR_STEPS, HUMID, INPUTS

pytestmark = pytest.mark.browser

SOON = {"timeout": 120_000}
B10 = ss.life_quantile(0.1)
PASTE = """(cell, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


class User:
    """Counts as a person would: a click to enter a box, and two for a menu or a file."""

    def __init__(self, bench):
        self.bench, self.page, self.clicks, self.entries = bench, bench.page, 0, 0

    def settle(self):
        expect(self.bench.locator(".stepstress-screen:not([data-busy])")).to_be_attached(**SOON)

    def box(self, label):
        return self.bench.get_by_label(label, exact=True)

    def button(self, name):
        return self.bench.get_by_role("button", name=re.compile(f"^{name}")).first

    def press(self, name):
        self.button(name).click()
        self.clicks += 1

    def type(self, label, text):
        self.box(label).click()
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.type(f"{text}\n")
        self.clicks, self.entries = self.clicks + 1, self.entries + 1

    def choose(self, label, option):
        self.box(label).select_option(label=option)
        self.clicks += 2

    def paste(self, table, text):
        self.bench.locator(f'[data-cell="{table},0,0"]').evaluate(PASTE, text)

    def upload(self, name, path):
        with self.page.expect_file_chooser() as chooser:
            self.press(name)
        chooser.value.set_files(path)
        self.clicks += 1

    def download(self, name):
        with self.page.expect_download() as download:
            self.press(name)
        return download.value.path()

    def sees(self, text, part=".page"):
        expect(self.bench.locator(part)).to_contain_text(text, **SOON)

    def bound(self):
        self.settle()
        said = self.bench.locator(".answer").inner_text()
        return float(re.search(r"at least ([\d,.]+\d)", said)[1].replace(",", ""))

    def inspects(self):
        """No error, no Python, nothing too wide, text for each picture, and nothing from axe."""
        self.settle()
        assert errors(self.page) == []
        assert not re.findall(
            r"\w+_\w+(?!\.|\w)|\w=|\w\(\)", self.bench.locator(".page").inner_text()
        )
        assert self.bench.locator(".page").evaluate("e => e.scrollWidth <= e.clientWidth + 1")
        for place in self.bench.locator("[data-picture]").all():
            expect(place.locator("img")).to_have_attribute("alt", re.compile(".{30}"))
        self.bench.evaluate("e => e.id = 'inspected'")
        found = Axe().run(self.page, context="#inspected").response["violations"]
        self.bench.evaluate("e => e.id = ''")
        assert [(v["id"], v["nodes"][0]["html"]) for v in found] == []


@pytest.fixture(scope="module")
def benches(lab):
    cells = ["import stepstress_nb as ss", *["ss.Workbench()"] * 8]
    with open_page() as page, lab.run(page, lab.write("workbench.ipynb", *cells)):
        yield (page.locator(".stepstress-workbench").nth(each) for each in count())


@pytest.fixture
def user(benches):
    bench = next(benches)
    bench.page.set_viewport_size({"width": 1500, "height": 1400})
    bench.page.set_default_timeout(60_000)
    return User(bench)


def test_a_large_upload_is_guarded_until_it_is_saved_and_opens_again(user, benches, tmp_path):
    """It comes first, while no other Workbench on the page has work to lose."""

    def warns():
        leave = "!window.dispatchEvent(new Event('beforeunload', {cancelable: true}))"
        return user.page.evaluate(f"() => {leave}")

    rows = (f"{1 + j % 97},failed,{85 + 40 * (j % 2)},{'x' * 1200}" for j in range(10_000))
    (large := tmp_path / "<b>$large$.csv").write_text(
        "Hours,Status,Temp (C),Comment\n" + "\n".join(rows)
    )
    assert large.stat().st_size > 12e6 and not warns()
    user.press("Find the life in use")
    user.upload("Upload your file", large)
    user.sees("10,000 units")
    user.sees("Not saved", ".head")
    user.sees(large.name, ".head")
    assert warns()
    saved = user.download("Save analysis")
    expect(user.bench.locator(".head")).not_to_contain_text("Not saved")
    assert not warns()

    other = User(next(benches))
    other.upload("Open a saved analysis", saved)
    other.sees("Opened", ".said")
    other.press("Data")
    other.sees("10,000 units")
    other.upload("Upload your file", INPUTS / "lab_workbook.xlsx")
    other.sees("36 units")


def test_a_workbook_becomes_a_report_in_ten_clicks_and_two_entries(user):
    user.inspects()
    user.press("Find the life in use")
    user.upload("Upload your file", INPUTS / "lab_workbook.xlsx")
    user.sees("36 units")
    expect(user.box("Role of Result")).to_contain_text("Status")
    user.inspects()
    user.press("That is right")
    user.type("Temperature in use (°C)", "40")
    user.choose("Confidence", "90%")
    user.sees("estimated at 14,200 h", ".answer")
    report = user.download("Download the report").read_text(encoding="utf-8")
    assert (user.clicks, user.entries) == (8, 1)

    fit = ss.fit(
        ss.read_samples(INPUTS / "lab_workbook.xlsx", use_stress=40),
        "weibull",
        relation="arrhenius",
    )
    method = re.search(r"The limits are by the (\S+) method", report)[1]
    low = fit.interval(B10, method, 0.9, side="lower", rng=0).low
    said = f"With 90% confidence, the B10 life at 40 °C is at least {number(low)} h."
    assert said in report
    user.sees(said, ".answer")
    user.inspects()
    for page in "Checks", "Report":
        user.press(page)
        user.inspects()


def test_heat_and_humidity_give_life_under_a_daily_cycle(user):
    user.press("Find the life under a duty cycle")
    user.paste("data", HUMID)
    user.press("That is right")
    user.sees("Fill in the table of stresses in use")
    user.paste("mission", "8\t55\t40\n16\t25\t60\n")
    user.sees("It repeats every 24 h")
    samples = ss.read_samples(HUMID)
    day = ss.Plan([8], None, {"Temperature": [55, 25], "Humidity": [40, 60]}, period=24)
    fit = ss.fit(samples, "weibull", relation={"Temperature": "arrhenius", "Humidity": "power"})
    life = number(fit.estimate(ss.life_quantile(0.1, plan=day)))
    user.sees(re.compile(f"on the duty cycle is at least .* estimated at {life} h"), ".answer")
    user.inspects()


def test_a_known_activation_energy_tightens_the_bound(user):
    user.press("Use a known activation energy")
    user.upload("Upload your file", INPUTS / "four_steps.csv")
    user.sees("How was the test run?")
    user.paste("steps", FOUR_STEPS)
    user.press("That is right")
    user.type("Temperature in use (°C)", "40")
    user.sees("cannot tell acceleration from wear-out", ".warnings")
    alone = user.bound()
    user.inspects()
    user.type("Activation energy (eV)", "0.6 to 0.8")
    user.sees("With 95% probability", ".answer")
    ranged = user.bound()
    user.inspects()
    user.type("Activation energy (eV)", "0.7")
    user.sees("With 95% confidence", ".answer")
    assert 10 * alone < ranged < user.bound() < 21_573  # the true life


def test_survivors_demonstrate_a_life_and_a_rate_by_keyboard_in_a_narrow_dark_window(user):
    keys, theme = user.page.keyboard, "window.jupyterapp.commands.execute('apputils:change-theme',"

    def tab_to(target):
        expect(target).to_be_visible()
        for _ in range(40):
            if target.evaluate("e => e === document.activeElement"):
                return
            keys.press("Tab")
        pytest.fail("Tab does not reach it.")

    user.page.set_viewport_size({"width": 768, "height": 1400})
    user.page.evaluate(f"{theme} {{theme: 'JupyterLab Dark'}})")
    user.button("Start").focus()
    tab_to(user.button("Show what a test"))
    keys.press("Enter")
    tab_to(user.box("Units tested"))
    keys.type("231")
    tab_to(user.box("Row 1, End time (h)"))
    keys.type("1000")
    keys.press("Tab")
    keys.type("125\n")
    user.sees("231 units ran for up to 1,000 h at 125 °C, and none failed")
    user.inspects()
    user.button("That is right").press("Space")
    tab_to(user.box("Temperature in use (°C)"))
    keys.type("55\n")
    tab_to(user.box("Confidence"))
    keys.press("Home")
    user.sees("the test cannot tell the activation energy")
    tab_to(user.box("Activation energy (eV)"))
    keys.type("0.7\n")
    # 231,000 h at an acceleration of 77.66, and -log(0.4) failures
    user.sees(re.compile("60% .*B10 life at 55 °C is at least 2,060,000 h.* 51.1 FIT"), ".answer")
    user.inspects()
    user.page.evaluate(f"{theme} {{theme: 'JupyterLab Light'}})")


def test_a_test_is_planned_from_nothing(user):
    user.press("Plan a test")
    user.paste("trial", "300\t85\n600\t105\n1000\t125")
    user.type("Temperature in use (°C)", "55")
    user.type("Activation energy (eV)", "0.7")
    user.type("Shape, β", "2")
    user.type("B10 life that you expect (h)", "4000")
    user.sees(re.compile(r"Test \d+ units for 1,000 h.* within a factor of 2, with 90%"), ".answer")
    user.inspects()
    units = int(re.search(r"Test (\d+)", user.bench.locator(".answer").inner_text())[1])
    sheet = user.download("Download the test sheet").read_text(encoding="utf-8")
    assert f"Test {units} units" in sheet and f'<td class="number">{units}</td>' in sheet
    user.press("Report")
    user.sees("The report of your plan")
    user.inspects()
    report = user.download("Download the report").read_text(encoding="utf-8")
    assert f"Test {units} units" in report and "solar" not in report.lower()
