"""Reword the library's messages for someone who types flags and has no Python at hand."""

import ast
import re
from typing import Any

#: The keywords of the library that the `report` command takes as flags of the same name.
_KEYWORDS = (
    "change_times end_time stresses stress_unit time_unit use_stress stop_at_failure "
    "inspection_times n time status count cause failed_code sheet decimal encoding relation "
    "ratio method level resamples start day_first restart period damage interaction fixed"
)
_FLAGS = {word: word.replace("_", "-") for word in _KEYWORDS.split()}
_FLAGS |= {"failed": "status", "causes": "cause", "rng": "seed"}
_PLAN_FLAGS = {word: f"plan-{word}" for word in ("stress", "duration", "end", "sheet")}

#: Remedies that only Python can follow, and what stands for each.
_PHRASES: dict[str, Any] = {
    r"Give the plan too, as in Plan\(.*?\)": "Give --change-times and --end-time, or a table of "
    "steps as --plan",
    r", or Plan\(\[\]\) at constant stress": ". At constant stress, give --change-times alone",
    r"In the steps (.*) Or give the plan: .*": r"In the steps \1 Or give --plan-sheet and the "
    "flags for its columns, or --change-times.",
    r"(?:use|With) read_samples(?: and|,) give": "give",
    r", with read_samples": "",
    r"plan= a table": "--plan a table",
    r"fixed=\{([^}]*)\}": lambda found: " ".join(
        f"--fixed '{name}={value.replace('...', 'VALUE')}'"
        for name, value in re.findall(r"'([^']*)': ([^,]+)", found[1])
    ),
    r"must be \{((?:'[^']*': \.\.\.(?:, )?)+)\}, not .*": lambda found: (
        "must be given once for each, as in " + found[1].replace("': ...", "=VALUE'") + "."
    ),
    r"give relation as a mapping, with '([^']*)': (.*)": r"give --relation once for each stress, "
    r"as in --relation '\1=power'.",
    r"\bso relation (?=must)": "so --relation ",
    # These flags only name the unit, so they are no cure.
    r"(?<=differ in )(time|stress)_unit": r"the unit of \1",
    r" convert_time does that for a sample\.": "",
    r" or a prior in posterior\(\)": ", or a prior in the Workbench",
    r"Plan\((\w+=)[^)]*\)": r"\1",
    r"(, or use| Use) posterior\(.*": ". A Bayesian analysis, in the Workbench, needs no failure.",
    r" To use another, give read_sample .*": "",
    r", or make the DataFrame with header=None": "",
    r", or list those units with failed=False": ", or list those units in the file",
    r"failed= with every unit": "list every unit with its status",
    r", or ask for step=": "",
    r"by for_cause\(\)": "with --only-cause",
    r" when you make or read it": " to name their column",
    r"(?<=\.)\. ": " ",
    r"^(level|ratio|resamples|n|rng) (?=must|is)": r"\1= ",
}
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
# Quoted text comes first, so that a user's own words are passed over whole.
_TOKEN = re.compile(
    rf"(?<![\w-])(?:{_QUOTED}|columns=(\{{(?:(?:{_QUOTED}): '[a-z -]+'(?:, )?)+\}})?"
    rf"|(\w+)=(?:({_QUOTED}|-?\w+(?:\.\d+)?)|\[([^\]]*)\]|\.\.\.)?|(\w+_\w+))"
)


def with_flags(message: str, *, plan_table: bool = False) -> str:
    """The message with flags in place of keywords.

    >>> with_flags("Give count='a=b', or count=False, and a later end_time.")
    "Give --count 'a=b', or --no-count, and a later --end-time."
    """
    flags = _FLAGS | _PLAN_FLAGS if plan_table else _FLAGS

    def flag(match: re.Match[str]) -> str:
        roles, keyword, value, listed, bare = match.groups()
        if match[0].startswith("columns="):
            pairs = ast.literal_eval(roles or "{}").items()
            return " ".join(f"--column {name!r} {role!r}" for name, role in pairs) or "--column"
        if (name := flags.get(keyword or bare)) is None:
            return match[0]
        if value == "False":
            return f"--no-{name}"
        if value == "True":
            return f"--{name}"
        if name == "n" and listed:
            return " ".join(f"--n {each}" for each in listed.split(", "))
        return f"--{name} {value or (listed or '').replace(',', '')}".rstrip()

    for phrase, instead in _PHRASES.items():
        message = re.sub(phrase, instead, message)
    return _TOKEN.sub(flag, message)


def one_line(text: str) -> str:
    """Text from a file must not break the line, or send commands to the terminal."""
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)
