"""Every name, argument, column, control and flag of the release is still there."""

import inspect
import os
import re
import subprocess
import sys
from functools import cache

import pytest
from ipywidgets import Widget

import stepstress_nb as ss
from tests.released.comparison import interface_breaks, recorded, signature

INTERFACE = recorded("interface")
MODULES = {"ss": ss, "plots": ss.plots, "widgets": ss.widgets}


def owner(name):
    """'ss' for 'ss.Fit.summary', 'table 0' for 'table 0: low', 'report' for 'report --n'."""
    return re.split(r"[.:]| --", name)[0]


@cache
def bulbs():
    return ss.load_dataset("light_bulbs")


@cache
def fit():
    return ss.fit(bulbs(), "weibull", relation="power")


@cache
def study():
    return ss.simulation_study(fit().model, 30, runs=5, methods=["wald"], rng=0, progress=False)


OBJECTS = {
    "sample": bulbs,
    "plan": lambda: bulbs().plan,
    "fit": fit,
    "model": lambda: fit().model,
    "study": study,
    "interval": lambda: fit().interval("shape"),
    "best plan": lambda: ss.optimal_plan(fit(), n=30),
}
TABLES = {
    "table 0": lambda: fit().summary(),
    "table 1": lambda: ss.compare(bulbs()),
    "table 2": lambda: study().estimates,
    "table 3": lambda: study().intervals,
}
# The other panels open with no argument.
PANEL_INPUTS = {
    "ChecksPanel": fit,
    "LifePanel": fit,
    "Planner": fit,
    "CrediblePanel": lambda: ss.posterior(bulbs(), "exponential", prior=[(1, 100), (1, 100)]),
}


def signatures(label):
    found = {}
    for name in MODULES[label].__all__:
        thing = getattr(MODULES[label], name)
        found[f"{label}.{name}"] = signature(thing)
        # Most members of a panel are those of ipywidgets. Its own promise is its controls.
        if inspect.isclass(thing) and not issubclass(thing, Widget):
            for member, value in inspect.getmembers(thing):
                found[f"{label}.{name}.{member}"] = signature(value)
    return found


def controls(name):
    arguments = [PANEL_INPUTS[name]()] if name in PANEL_INPUTS else []
    panel = getattr(ss.widgets, name)(*arguments)
    try:
        return list(panel.wait(120).controls)
    finally:
        panel.close()


def report_flags():
    command = [sys.executable, "-m", "stepstress_nb.cli", "report", "--help"]
    usage = subprocess.check_output(command, text=True, env=os.environ | {"NO_COLOR": "1"})
    # Only the left column, since the prose may name a flag that the command no longer takes.
    entries = re.findall(r"^  (-\S+(?: \S+)*)", usage, re.MULTILINE)
    return re.findall(r"--[a-z-]+", " ".join(entries))


def offered(label):
    """What this part of the package offers now, under the names that the record uses."""
    if label in MODULES:
        return signatures(label)
    if label in OBJECTS:
        names = [f"{label}.{member}" for member in dir(OBJECTS[label]())]
    elif label in TABLES:
        names = [f"{label}: {column}" for column in TABLES[label]().columns]
    elif label == "report":
        names = [f"report {flag}" for flag in report_flags()]
    else:
        names = [f"{label}.controls[{key}]" for key in controls(label)]
    return {name: [] for name in names}


def breaks(label):
    promised = {name: arguments for name, arguments in INTERFACE.items() if owner(name) == label}
    return interface_breaks(promised, offered(label))


@pytest.mark.parametrize("label", dict.fromkeys(map(owner, INTERFACE)))
def test_all_that_was_released_is_still_offered(label):
    assert breaks(label) == []


def test_a_lost_function_and_a_changed_method_are_noticed(monkeypatch):
    monkeypatch.setattr(ss, "__all__", [name for name in ss.__all__ if name != "compare"])
    monkeypatch.setattr(ss.Model, "expected_failures", lambda self, n, new: None)
    assert breaks("ss") == [
        "ss.compare is gone",
        "ss.Model.expected_failures: new is new and required",
    ]
