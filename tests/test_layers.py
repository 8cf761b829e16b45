import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import stepstress_nb

ROOT = Path(stepstress_nb.__file__).parent
LAYERS = [
    "_version",
    "data",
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
