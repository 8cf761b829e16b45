"""`make test-minimum` installs the lower bounds that pyproject.toml declares."""

import tomllib

from packaging.requirements import Requirement

from tools.minimum_versions import PYPROJECT, constraints


def test_only_a_packages_own_lower_bound_becomes_a_constraint():
    project = {
        "dependencies": ["a>=1.2", "b <3, >= 2.0.1", "c; python_version >= '3.12'"],
        "optional-dependencies": {"x": ["d-e[f]>=4; os_name == 'nt'", "a>=1.2", "g[h]"]},
    }
    assert constraints(project) == ["a==1.2", "b==2.0.1", "d-e==4"]


def test_every_dependency_is_held_to_its_bound():
    project = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]
    for each in map(Requirement, project["dependencies"]):
        (bound,) = (part.version for part in each.specifier if part.operator == ">=")
        assert f"{each.name}=={bound}" in constraints(project)
