"""Use a Workbench as a person would, without a browser."""

import base64
import datetime
import re

import stepstress_nb as ss


def quick_bench(*arguments, **options):
    """A Workbench whose limits take no time."""
    bench = ss.Workbench(*arguments, **{"method": "wald-log", **options})
    return enter(bench, resamples=200)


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
    """Open a tab, and return its panel once that has finished its work."""
    tabs = bench.controls["tab"]
    tabs.selected_index = tabs.titles.index(title)
    return bench.wait(120)._shown()


def download(panel, name):
    """The file name and the content behind one of the last tab's buttons."""
    link = re.search(r'download="(.*?)" href=".*?base64,(.*?)"', panel._downloads[name].value)
    return link[1], base64.b64decode(link[2])


def html_of(widget):
    """All the markup that a widget and its children send to the browser."""
    own = widget.value if widget._view_name == "HTMLView" else ""
    return own + "".join(map(html_of, getattr(widget, "children", ())))
