"""What counts as a break of a release.

The files in recorded/ are what the release offered and computed. They stand for programs and
files that users already have, so they are never edited to make a test pass.
"""

import inspect
import json
from pathlib import Path

import numpy as np

RECORDED = Path(__file__).parent / "recorded"


def recorded(name):
    return json.loads((RECORDED / f"{name}.json").read_text(encoding="utf-8"))


def signature(thing):
    """[name, kind, has a default] for each argument, and none where there is no signature."""
    try:
        parameters = inspect.signature(thing).parameters
    except (TypeError, ValueError):
        return []
    return [[name, p.kind.name, p.default is not p.empty] for name, p in parameters.items()]


def interface_breaks(old, new):
    """Why a program written for `old` could fail on `new`. Both map names to signatures."""
    breaks = [f"{name} is gone" for name in old if name not in new]
    for name, arguments in old.items():
        # An empty signature may be that of a value, so it promises only the name.
        if arguments and name in new:
            breaks += [f"{name}: {fault}" for fault in _call_breaks(arguments, new[name])]
    return breaks


def _call_breaks(old, new):
    now = {name: (place, kind, optional) for place, (name, kind, optional) in enumerate(new)}
    for place, (name, kind, optional) in enumerate(old):
        if kind.startswith("VAR"):
            # No caller spells the name of *args or **options.
            if all(other != kind for _, other, _ in new):
                yield f"{name} is gone"
        elif name not in now:
            yield f"{name} is gone"
        else:
            new_place, new_kind, still_optional = now[name]
            if "POSITIONAL" in kind and ("POSITIONAL" not in new_kind or new_place != place):
                yield f"{name} has lost its position"
            if "KEYWORD" in kind and "KEYWORD" not in new_kind:
                yield f"{name} cannot be given by name"
            if optional and not still_optional:
                yield f"{name} has lost its default"
    known = {name for name, _, _ in old}
    for name, kind, optional in new:
        if name not in known and not optional and not kind.startswith("VAR"):
            yield f"{name} is new and required"


def result_breaks(old, new):
    """The lists of numbers in `old` that `new` lacks, or gives otherwise in the first 4 digits."""
    return [
        f"{name}: {new.get(name)} is not {numbers}"
        for name, numbers in old.items()
        if len(new.get(name, ())) != len(numbers) or not np.allclose(new[name], numbers, rtol=1e-4)
    ]
