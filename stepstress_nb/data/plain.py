"""The library's notes and errors in plain words, for a report or a screen with no Python on it.

A message names its remedy as a call or a keyword, since that is what a programmer needs. Here each
kind of code has one rewriting. What is not in the vocabulary is spelt out as words, so no code
stays, and no sentence is lost.
"""

import re

from .wording import counted, degrees

#: Functions and keywords, where their names alone would not be clear.
_WORDS = {
    "posterior": "a Bayesian analysis",
    "demonstrated": "a demonstration",
    "fit": "a fit",
    "compare": "the ranking of families",
    "goodness_of_fit": "the goodness-of-fit test",
    "simulation_study": "a simulation",
    "check_plan": "a check by simulation",
    "optimal_plan": "the search for a plan",
    "read_sample": "the reader",
    "read_samples": "the reader of several groups",
    "chance_of_no_estimate": "the chance of no estimate",
    "for_cause": "choosing it as the only cause",
    "confidence_bound": "a confidence bound",
    "min_failures": "the fewest failures allowed",
    "stop_at_failure": "the failure to stop at",
    "fixed": "a known value",
    "n": "the number of units",
    "failed": "a status",
    "rng": "the seed",
    "relation": "a relation",
    "plan": "a mission",
    "stress": "a stress",
    "step": "a step",
    "period": "a period",
    "columns": "a column's role",
    "decimal": "the decimal mark",
    "prior": "a prior",
}
#: Keywords that name a choice: method="profile" is "the profile method".
_CHOICES = {"method": "method", "relation": "relation", "damage": "rule", "family": "family"}

_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_NESTED = r"(?:[^()]|\((?:[^()]|\([^()]*\))*\))*"
_MAPPING = r"\{[^{}]*\}"
_VALUE = rf"{_QUOTED}|{_MAPPING}|\[[^\]]*\]|\({_NESTED}\)|\.\.\.|-?\w+(?:\.\d+)?"
# Quoted text comes first, so that a user's own words are passed over whole.
_CODE = re.compile(
    rf"{_QUOTED}"
    rf"|(?P<aside>,? (?:with|by) fixed=(?:{_MAPPING})?| \(\w+=\.\.\.\))"
    rf"|\b(?P<choice>{'|'.join(_CHOICES)})=(?P<names>{_QUOTED}(?:(?:,| or) {_QUOTED})*)"
    rf"|\b(?P<keyword>[a-z_]+)=(?P<value>{_VALUE})?"
    rf"|(?P<count>\d[\d,]*) (?P<noun>(?:[a-z]+ )?[a-z]+)\(s\)"
    rf"|\b(?P<call>[A-Za-z_][\w.]*)\((?P<inside>{_NESTED})\)(?:\.\w+(?:\({_NESTED}\))?)*"
    rf"|(?P<mapping>{_MAPPING})"
    rf"|(?<![\w/\\.-])(?P<name>(?:[A-Z][a-z]+\.)?[a-z]+(?:_\w+)+)\b(?![/\\]|\.\w)"
    rf"|\b(?P<eponym>arrhenius|eyring|weibull|lindley)\b"
)


def plain(message: str) -> str:
    """The message with words in place of code, with degree signs and with plurals.

    >>> plain('Use method="exact" or "profile", or give a later end_time.')
    'Use the exact or profile method, or give a later end time.'
    >>> plain("Give a known value with fixed={'slope': ...} or a prior in posterior().")
    'Give a known value or a prior in a Bayesian analysis.'
    >>> plain("1 unit(s) and 2 step(s) at 85 C, in the column 'a_b=c'.")
    "1 unit and 2 steps at 85 °C, in the column 'a_b=c'."
    """

    def reword(found: re.Match[str]) -> str:
        text = _reword(found)
        before = message[: found.start()].rstrip()
        if re.search(
            r"\b(?:an?|the|its|plan's)(?: later| earlier| right)?$", before, re.IGNORECASE
        ):
            return re.sub(r"^(?:an?|the) ", "", text)
        opens = before[-1:] in ("", ".") and not found["count"] and text != found[0]
        return text[:1].upper() + text[1:] if opens else text

    return degrees(_CODE.sub(reword, message))


def _reword(found: re.Match[str]) -> str:
    if found["aside"]:
        return ""
    if found["choice"]:
        return f"the {_unquoted(found['names'])} {_CHOICES[found['choice']]}"
    if keyword := found["keyword"]:
        return _setting(keyword, found["value"] or "")
    if found["count"]:
        return counted(int(found["count"].replace(",", "")), found["noun"])
    if found["call"]:
        return _call(found)
    if found["mapping"]:
        return _mapping(found["mapping"])
    if found["eponym"]:
        return found["eponym"].capitalize()
    return _spelt(found["name"]) if found["name"] else found[0]


def _call(found: re.Match[str]) -> str:
    name, inside = found["call"], found["inside"]
    if inside == "s":
        return f"{name}s"
    if name in ("log", "exp", "ln", "P", "S", "F", "R"):  # mathematics
        return found[0]
    if name == "Between" and "," in inside:
        return "between " + inside.replace(",", " and", 1)
    if name == "Plan" and (keywords := re.findall(r"(\w+)=", inside)):
        return "the plan's " + " and ".join(each.replace("_", " ") for each in keywords)
    return _spelt(name)


def _setting(keyword: str, value: str) -> str:
    if value.startswith("{") and keyword == "fixed":
        return f"a known value for {_mapping(value)}"
    if value.startswith("{") and keyword == "columns":
        return re.sub(rf"({_QUOTED}): ({_QUOTED})", r"\1 the role \2", value.strip("{}"))
    if (keyword, value) == ("failed", "False"):
        return "the status of a survivor"
    words = _WORDS.get(keyword, "the " + keyword.replace("_", " "))
    if value in ("", "..."):
        return words
    if keyword in ("resamples", "draws", "runs"):
        return f"{value} {keyword}"
    if value in ("False", "None"):
        return f"no {keyword.replace('_', ' ')}"
    value = _mapping(value) if value.startswith("{") else value.strip("[]()")
    return words if value == "True" else f"{words} set to {value}"


def _mapping(text: str) -> str:
    pairs = re.findall(rf"({_QUOTED}): ((?:\[[^\]]*\]|\({_NESTED}\)|[^,}}])*)", text)
    said = [f"{_spelt(name[1:-1])} {plain(value).strip('[].')}".strip() for name, value in pairs]
    return " and ".join(said)


def _spelt(name: str) -> str:
    if name.startswith("slope_"):
        return f"{name.removeprefix('slope_').replace('_', ' ')} slope"
    return _WORDS.get(name, name.rpartition(".")[2].replace("_", " "))


def _unquoted(text: str) -> str:
    return re.sub("[\"']", "", text)
