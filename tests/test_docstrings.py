"""Every public function, class, plot and panel has a docstring that answers by itself."""

import inspect
import re

import pytest

import stepstress_nb as ss

PUBLIC = {
    f"{module.__name__}.{name}".removeprefix("stepstress_nb."): member
    for module in (ss, ss.plots, ss.widgets)
    for name in module.__all__
    if callable(member := getattr(module, name))
}
CLASSES = {member.__name__: member for member in PUBLIC.values() if inspect.isclass(member)}
METHODS = {
    f"{owner.__name__}.{name}": member
    for owner in CLASSES.values()
    for name, member in vars(owner).items()
    if name[0] != "_" and (inspect.isroutine(member) or isinstance(member, property))
}


def sections(member):
    # Not inspect.getdoc, which would accept a docstring that is only inherited.
    text = inspect.cleandoc(member.__doc__ or "")
    summary, *rest = re.split(r"^(\w[\w ]*)\n-{3,}\n", text, flags=re.MULTILINE)
    return {"Summary": summary.strip(), **dict(zip(rest[::2], rest[1::2], strict=True))}


def entries(section):
    heads = re.findall(r"^\S[^:\n]*", section, re.MULTILINE)
    return {name.strip(" *\\") for head in heads for name in head.split(",")}


def faults(member):
    found = sections(member)
    needed = ["Summary", "See Also", "Examples", *["Returns"] * inspect.isfunction(member)]
    if inspect.isfunction(member) and member.__annotations__.get("return", ...) in (None, "None"):
        needed.remove("Returns")
    missing = [name for name in needed if not found.get(name)]
    if ">>>" not in found.get("Examples", ">>>"):
        missing.append("an example that runs")
    if inspect.isclass(member) and issubclass(member, BaseException):
        return missing
    # A result is made by the package, and so lists its attributes in place of parameters.
    described = entries(found.get("Parameters", "") + "\n" + found.get("Attributes", ""))
    arguments = [name for name in inspect.signature(member).parameters if name[0] != "_"]
    return missing + [f"the parameter {name}" for name in arguments if name not in described]


@pytest.mark.parametrize("name", PUBLIC)
def test_it_has_parameters_returns_related_names_and_an_example(name):
    assert faults(PUBLIC[name]) == []


def test_every_related_name_is_public():
    known = {name.rpartition(".")[2] for name in [*PUBLIC, *METHODS]}
    related = {
        (name, other)
        for name, member in PUBLIC.items()
        for other in entries(sections(member).get("See Also", ""))
    }
    assert sorted(pair for pair in related if pair[1].rpartition(".")[2] not in known) == []


def test_every_public_method_and_property_says_what_it_gives():
    def listed(owner, name):
        return name in entries(sections(CLASSES[owner]).get("Attributes", ""))

    bare = [name for name, member in METHODS.items() if not member.__doc__]
    assert [name for name in bare if not listed(*name.split("."))] == []


def test_every_type_that_a_function_returns_is_public():
    hidden = {}
    for name, member in (PUBLIC | METHODS).items():
        function = getattr(member, "fget", None) or getattr(member, "func", member)
        if inspect.isfunction(function):
            returned = function.__annotations__.get("return")
            for kind in getattr(returned, "__args__", [returned]):
                kind = function.__globals__.get(kind) if isinstance(kind, str) else kind
                ours = inspect.isclass(kind) and kind.__module__.startswith("stepstress_nb")
                if ours and kind not in CLASSES.values():
                    hidden[name] = kind.__name__
    assert hidden == {}


def test_a_bare_docstring_is_found_wanting():
    def bare(x) -> int:
        """Only a summary."""

    assert faults(bare) == ["See Also", "Examples", "Returns", "the parameter x"]
