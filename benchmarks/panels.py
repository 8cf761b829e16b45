"""From a slider step to the new picture, in a real JupyterLab.

Each panel runs against `interact` with a new pyplot figure of the same size and pixel density,
which computes the same result and draws the same plots.
"""

import statistics
import tempfile

from tests.support.browser import PANEL, PICTURE, errors, jupyterlab, open_page

from .harness import Row

# An expression that makes a light panel, and the name of the slider to move.
PANELS = [
    ("ss.widgets.ModelPanel()", "theta1"),
    ("ss.widgets.TimelinePanel()", "n"),
    ("ss.widgets.LikelihoodPanel()", "theta1"),
    ("ss.widgets.RatioTestPanel()", "ratio"),
    ("ss.widgets.CountsPanel()", "theta1"),
    ("ss.widgets.EstimatorPanel()", "theta1"),
    ("ss.widgets.ExactLimitPanel()", "mean"),
    ("ss.widgets.AgeingPanel()", "theta1"),
    ("ss.widgets.ExposurePanel()", "theta2"),
    ("ss.widgets.InversionPanel()", "theta2"),
    ("ss.widgets.NewtonPanel()", "theta1"),
    ("ss.widgets.WaldPanel()", "percent"),
    ("ss.widgets.CrediblePanel()", "level"),
    ("ss.widgets.CredibleBandPanel()", "time"),
    ("ss.widgets.TimeUnitPanel()", "size"),
    ("ss.widgets.LoadingPanel()", "low"),
    ("ss.widgets.DamagePanel()", "change1"),
    ("ss.widgets.CyclePanel()", "hot"),
    ("ss.widgets.TwoStressPanel()", "temperature"),
    ("ss.widgets.ConfoundingPanel()", "slope"),
]
STEPS = 11

OURS = """
import stepstress_nb as ss
panel = {panel}
panel.controls[{slider!r}].add_class("moved")
panel
"""

INTERACT = """
%config InlineBackend.print_figure_kwargs = {{"bbox_inches": None}}
import ipywidgets
import matplotlib.pyplot as plt

twin = {panel}
slider, canvas = twin.controls[{slider!r}], twin._canvas
twin._pending = set()  # The twin only holds the settings: it never updates.
handle = ipywidgets.IntSlider(slider._handle.value, max=slider._handle.max).add_class("moved")

def draw(stop):
    slider._handle.value = stop
    size, dpi = canvas.figure.get_size_inches(), canvas.figure.dpi
    figure = plt.figure(figsize=size, dpi=dpi, layout="constrained")
    axes = figure.subplots(squeeze=False, **canvas._grid)
    twin._draw(twin._compute(twin._values()), *axes.flat)
    plt.show()

_ = ipywidgets.interact(draw, stop=handle)
"""

# Timed inside the page, so that the driver's own delays count for neither side, and by the
# picture's load event, since polling would take processor time from the kernel.
STEP = """(box, [picture, key]) => new Promise((resolve, reject) => {
    const start = performance.now();
    const loaded = event => event.target.matches(picture) && resolve(performance.now() - start);
    box.addEventListener("load", loaded, {capture: true, once: true});
    setTimeout(() => reject(new Error("The picture did not change.")), 30000);
    const press = new KeyboardEvent("keydown", {key, bubbles: true});
    box.querySelector(".moved .noUi-handle").dispatchEvent(press);
})"""


def run() -> list[Row]:
    rows = []
    with tempfile.TemporaryDirectory() as folder, jupyterlab(folder) as lab:
        for number, (panel, slider) in enumerate(PANELS):
            cells = [cell.format(panel=panel, slider=slider) for cell in (OURS, INTERACT)]
            with open_page(density=2) as page, lab.run(page, lab.write(f"{number}.ipynb", *cells)):
                if found := errors(page):
                    raise RuntimeError("\n".join(found))
                ours, theirs = _medians(page)
            work = f"{panel.removeprefix('ss.widgets.').split('(')[0]}: interact / panel"
            detail = f"{theirs:.0f} ms / {ours:.0f} ms"
            rows.append(Row(work, theirs / ours, at_least=3, detail=detail))
    median = statistics.median(row.ratio for row in rows)
    return [*rows, Row("Median over the light panels", median, at_least=4)]


def _medians(page) -> list[float]:
    page.wait_for_selector(".widget-interact img")
    sides = {(PANEL, PICTURE): [], (".widget-interact", "img"): []}
    # The two take turns, so that other load on the machine falls on both.
    for step in range(STEPS):
        key = "ArrowRight" if step % 8 < 4 else "ArrowLeft"
        for (box, picture), times in sides.items():
            times.append(page.locator(box).evaluate(STEP, [picture, key]))
            page.wait_for_timeout(400)  # for what one side still has to paint
    return [statistics.median(times) for times in sides.values()]
