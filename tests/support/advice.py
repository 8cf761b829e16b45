"""Follow the advice in the reader's messages, as a user would."""

import ast
import re
import warnings

import pytest

import stepstress_nb as ss

_OPTION = re.compile(r"\b([a-z_]+)=(\{[^}]*\}|\[[^\]]*\]|'[^']*'|\"[^\"]*\"|True|False|-?\d+)")


def offered(message):
    """Each option that a message spells out, as keyword arguments."""
    return [{name: ast.literal_eval(value)} for name, value in _OPTION.findall(message)]


def quietly(read, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error", ss.ReadingWarning)
        return read(*arguments, **options)


def follow(read, kind, choice, *arguments, **options):
    """Expect a refusal or a warning that offers `choice`, take it, and expect silence."""
    with pytest.raises(kind) as caught:
        quietly(read, *arguments, **options)
    for name, value in choice.items():
        assert {name: value} in offered(str(caught.value)), caught.value
    return quietly(read, *arguments, **(options | choice))
