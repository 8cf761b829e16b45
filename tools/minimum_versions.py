"""Print pip constraints that hold each package to the lower bound that pyproject.toml declares."""

import re
import tomllib
from pathlib import Path
from typing import Any

PYPROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"
# A constraint may name no extras. One whose package is not installed does nothing, so it needs no
# marker either.
_BOUND = re.compile(r"(?P<name>[\w.-]+)[^;]*?>=\s*(?P<version>[^\s,;]+)")


def constraints(project: dict[str, Any]) -> list[str]:
    extras = project.get("optional-dependencies", {}).values()
    declared = [*project["dependencies"], *(each for extra in extras for each in extra)]
    bounds = filter(None, map(_BOUND.match, declared))
    return sorted({f"{bound['name']}=={bound['version']}" for bound in bounds})


if __name__ == "__main__":
    print(*constraints(tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]), sep="\n")
