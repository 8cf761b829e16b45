"""The library's notes and errors in the screen's own terms: its tables, boxes and labels."""

import re

from ....data.errors import DataError, EstimationError
from ....data.plain import plain
from ....data.wording import capital

#: Remedies that have a place on the screen, or none there. `plain` words all the rest.
_REMEDIES = {
    r"Give the plan too, as in Plan\(.*?\)\.(?= |$)": "Fill in the table of steps.",
    r"Give failed_code=(\S+) or failed_code=(\S+?)\.(?= |$)": r"Say whether it is \1 or \2.",
    r"\b([Gg]ive) (time|status|count|cause)=('[^']*')": r"\1 \3 the role '\2'",
    r'Give decimal="(.)" for the first, or decimal="(.)" for the second': (
        r"Choose the mark “\1” for the first, or “\2” for the second"
    ),
    r"with fixed=\{[^}]*\} or a prior in posterior\(\)": "or a range under “Known before the test”",
    r"(?<=relation=\.\.\.\)), or use posterior\(\) .*\}": "",
    r"use posterior\(\) with what is known .*\}": "give values under “Known before the test”",
    r", as in prior=\{.*\}": ", under “Known before the test”",
    r" check_plan simulates the test at its real size\.| See Model\.replace\.": "",
}


def on_screen(message: str) -> str:
    for pattern, words in _REMEDIES.items():
        message = re.sub(pattern, words, message)
    return plain(message)


def explained(error: Exception) -> str:
    if isinstance(error, DataError | EstimationError):
        return capital(on_screen(str(error)))
    return f"Something went wrong that should not have: {error} ({type(error).__name__})."
