import ast
import re
from pathlib import Path

import numpy as np
import pytest

import stepstress_nb as ss
from stepstress_nb.data.plain import plain
from stepstress_nb.data.typed import named_numbers
from stepstress_nb.data.wording import amount, counted, degrees, deserved, number
from stepstress_nb.models.equation import equation
from tests.support.fits import fitted
from tests.support.reports import python_in

RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789", ",")


def read(text):
    return float(text.replace(" × 10", "e").translate(RAISED))


def test_rounded_numbers_read_back_and_keep_their_limits_apart():
    rng = np.random.default_rng(0)
    for value, spread in zip(
        10 ** rng.uniform(-12, 15, 500), 10 ** rng.uniform(-7, 1, 500), strict=True
    ):
        assert read(number(-value)) == pytest.approx(-value, 5e-3)
        ends = value / (1 + spread), value * (1 + spread)
        estimate, low, high = map(read, deserved(value, *ends))
        assert low < estimate < high and (low, high) == pytest.approx(ends, 5e-3)


def test_a_reliability_is_never_rounded_to_certainty():
    assert deserved(0.99999951, 0.99991, np.nan, chance=True) == ["0.99999951", "0.99991", ""]


def test_units_and_plurals():
    assert (amount(40, "C"), amount(999.9, "h"), amount(np.inf, None)) == ("40 °C", "1,000 h", "∞")
    assert [counted(1, "unit"), counted(2, "stress")] == ["1 unit", "2 stresses"]
    for text in "2 C-rate", "Profile C", "3 Cells", "40 °C":
        assert degrees(text) == text


def messages():
    """Every sentence of the core's notes and errors, with x for what is filled in."""
    root = Path(ss.__file__).parent
    for path in [
        *root.glob("inference/**/*.py"),
        *root.glob("models/*.py"),
        *root.glob("data/**/*.py"),
    ]:
        tree = ast.parse(path.read_text(encoding="utf-8"))
        passed = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree) if path.stem not in ("plain", "equation") else ():
            parts = node.values if isinstance(node, ast.JoinedStr) else [node]
            if id(node) not in passed and isinstance(node, ast.JoinedStr | ast.Constant):
                passed |= set(map(id, parts))
                text = "".join(str(p.value) if isinstance(p, ast.Constant) else "x" for p in parts)
                if text.endswith(".") and text.count(" ") > 2:
                    yield text


def test_no_message_of_the_core_keeps_any_python_or_loses_a_sentence():
    every = list(messages())
    assert sum(bool(python_in(each)) for each in every) > 50
    for each in every:
        assert not python_in(plain(each)), each
        assert plain(each).count(". ") >= len(re.findall(r"\w\. ", each))


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ("Give Plan(stresses=...).", "Give the plan's stresses."),
        ("Use at least resamples=40.", "Use at least 40 resamples."),
        (
            "Give fixed={'slope_heat': ..., 'shape': 2}.",
            "Give a known value for heat slope and shape 2.",
        ),
        ("Tie them with a relation (relation=...).", "Tie them with a relation."),
        (
            "There is no file 'my_data.csv'; see my_data.csv.",
            "There is no file 'my_data.csv'; see my_data.csv.",
        ),
    ],
)
def test_code_becomes_words(message, words):
    assert plain(message) == words


@pytest.mark.parametrize("text", ["slope", "slope 0,7", "slope 1, slope 2", "0.7", "slope=0.7eV"])
def test_named_numbers_never_guess(text):
    with pytest.raises(ss.DataError, match="Box"):
        named_numbers(text, "Box")


@pytest.mark.parametrize(
    ("family", "relation"),
    [
        *((name, "power") for name in ("exponential", "weibull", "lognormal", "loglogistic")),
        ("lindley", "reciprocal"),
        ("geometric", "log-linear"),
        ("weibull", "eyring"),
    ],
)
def test_the_printed_equation_gives_the_models_reliability(family, relation):
    params = {"weibull": {"shape": 2.5}, "loglogistic": {"shape": 3}, "lognormal": {"sigma": 0.7}}
    plan = ss.Plan([], stresses=[3], stress_unit="C")
    slope = 0.1 if relation == "eyring" else -0.4
    params = {"intercept": 3.3, "slope": slope, **params.get(family, {})}
    model = ss.Model(family, plan, relation=relation, **params)
    assert evaluated(model, t=7, s=3, T=276.15) == pytest.approx(model.sf(7), 1e-5)


def test_so_does_one_with_two_stresses_and_an_interaction():
    model = fitted("glass").model
    assert evaluated(model, t=900, T1=443.15, s2=200) == pytest.approx(model.sf(900), 2e-3)


def evaluated(model, **letters):
    from scipy.stats import norm

    names = {"exp": np.exp, "ln": np.log, "Φ": norm.cdf, "k": 8.617333262e-5, **letters}
    python = str.maketrans({"−": "-", "×": "*", "^": "**", "[": "(", "]": ")", "₁": "1", "₂": "2"})
    lines = [line.translate(python).replace(") exp", ") * exp") for line in equation(model)[0]]
    for line in reversed(lines):
        name, formula = line.split(" = ")
        names[name.removeprefix("ln ")] = (np.exp if name == "ln η" else float)(
            eval(formula, names)
        )
    return names["R(t)"]
