import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import stepstress_nb
from stepstress_nb.models.families import FAMILIES

ROOT = Path(stepstress_nb.__file__).parent
LAYERS = [
    "_version",
    "data",
    "exercises",
    "models",
    "inference",
    "studies",
    "planning",
    "plots",
    "report",
    "widgets",
    "cli",
]
LOWEST_USER = {"matplotlib": "plots", "ipywidgets": "widgets"}


def imports(path):
    package = ".".join(path.relative_to(ROOT.parent).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_imports_point_down_the_layers():
    for path in set(ROOT.rglob("*.py")) - {ROOT / "__init__.py"}:
        own = LAYERS.index(path.relative_to(ROOT).parts[0].removesuffix(".py"))
        for name in imports(path):
            top, *rest = name.split(".")
            needs = rest[0] if top == "stepstress_nb" else LOWEST_USER.get(top, LAYERS[0])
            assert LAYERS.index(needs) <= own, f"{path} imports {name}"
            assert "pyplot" not in name, f"{path} imports {name}"


def test_an_analysis_loads_neither_matplotlib_nor_ipywidgets():
    code = (
        "import sys, stepstress_nb as ss\n"
        "ss.fit(ss.load_dataset('solar_lighting'), 'lindley').summary()\n"
        "print([name for name in ('matplotlib', 'ipywidgets') if name in sys.modules])\n"
        "ss.Workbench, ss.plots.fitted_curve, ss.widgets.ModelPanel, ss.write_report\n"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"


CORE = ("data", "models", "inference", "studies", "planning")
TRAITS = {"discrete", "scale_family", "shape_name", "least_scale", "scale_name", "scale_power"}


def trees(folders):
    for folder in folders:
        for path in sorted((ROOT / folder).rglob("*.py")):
            yield path.relative_to(ROOT).as_posix(), ast.parse(path.read_text(encoding="utf-8"))


def private_members(folders):
    """The private methods, fields and attributes of the classes in these folders."""
    names = set()
    for _, tree in trees(folders):
        for owner in (node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)):
            for node in owner.body:
                names.add(getattr(getattr(node, "target", None), "id", getattr(node, "name", "")))
            for node in ast.walk(owner):
                if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                    names.add(node.attr)
    return {name for name in names if name.startswith("_") and not name.endswith("_")}


def reaches_in(tree, private):
    """The uses of another object's private members, and the tests of a family."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            own = ast.unparse(node.value) in ("self", "cls", "super()")
            if node.attr in TRAITS or (node.attr in private and not own):
                yield ast.unparse(node)
        elif isinstance(node, ast.Compare):
            sides = [node.left, *node.comparators]
            parts = [part for side in sides for part in getattr(side, "elts", [side])]
            if any(isinstance(part, ast.Constant) and part.value in FAMILIES for part in parts):
                yield ast.unparse(node)


def test_the_upper_layers_use_no_private_member_of_a_result_and_test_no_family():
    upper = LAYERS[LAYERS.index("plots") :]
    private = private_members(CORE) - private_members(upper) | {"_structure", "_parts"}
    found = [f"{name}: {use}" for name, tree in trees(upper) for use in reaches_in(tree, private)]
    assert not found, "Ask the core through a function, as in models/about.py."


def test_the_rule_on_private_members_sees_what_it_should():
    code = "fit._estimates; self._estimates; f.discrete; m.family in ('weibull', 'x'); x == 'y'"
    assert len(list(reaches_in(ast.parse(code), private_members(CORE)))) == 3
