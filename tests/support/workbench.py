"""Use a Workbench as its screen does, without a browser."""

import datetime
import html
import re
from pathlib import Path

import stepstress_nb as ss

INPUTS = Path(__file__).parents[1] / "data" / "files" / "inputs"
FOUR_STEPS = "300\t85\n500\t105\n600\t125\n650\t145\n"
_HUMID = {
    (85, 85): (520, 760, 910, 1180),
    (85, 60): (1250, 1700, 2150, 2900),
    (110, 85): (130, 175, 240, 290),
    (110, 60): (300, 440, 560, 690),
}
HUMID = "Time (h)\tStatus\tTemperature (°C)\tHumidity (%)\n" + "".join(
    f"{time}\tfailed\t{heat}\t{damp}\n" for (heat, damp), times in _HUMID.items() for time in times
)


def quick_bench(*arguments, **options):
    """A Workbench whose limits take no time."""
    bench = ss.Workbench(*arguments, **{"method": "wald-log", **options})
    return act(bench, "set", name="resamples", value="200")


# ---- Through the messages of the screen


def act(bench, kind, buffers=(), **message):
    bench._screen._received(None, {"kind": kind, "from": "test", **message}, buffers)
    return bench


def press(bench, *names):
    for name in names:
        act(bench, "press", name=name)
    return bench


def fill(bench, boxes=(), **more):
    for name, value in (dict(boxes) | more).items():
        act(bench, "set", name=name, value=value)
    return bench


def paste(bench, table, text, row=0, column=0):
    return act(bench, "paste", table=table, row=row, column=column, value=text)


def cell(bench, table, row, column, text):
    return act(bench, "cell", table=table, row=row, column=column, value=text)


def send(bench, name, content=None, target="data"):
    content = (INPUTS / name).read_bytes() if content is None else content
    content = content.encode() if isinstance(content, str) else content
    return act(bench, "part", [content], target=target, name=name, size=len(content), at=0)


def download(bench, name):
    """The file's name and content."""
    files = []
    bench._screen.deliver = lambda name, content, _: files.append((name, content))
    press(bench, f"download:{name}").wait(120)
    assert files, bench._session.refusal
    return files[0]


def markup(bench):
    return bench.wait(120)._screen.view["html"]


def shown(bench):
    """The words on the screen, once all is worked out."""
    return html.unescape(re.sub(r"(<[^>]*>)+", " ", markup(bench)))


# ---- Through `controls`


def enter(bench, **values):
    for name, value in values.items():
        bench.controls[name].value = value
    return bench


def upload(bench, name, content, control="upload"):
    content = content.encode() if isinstance(content, str) else content
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    bench.controls[control].value = [file | {"last_modified": datetime.datetime.now(datetime.UTC)}]
    return bench


def tab(bench, title):
    tabs = bench.controls["tab"]
    tabs.selected_index = tabs.titles.index(title)
    return bench
