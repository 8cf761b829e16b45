"""Judge a computed cell against a printed one."""

from importlib.resources import files
from typing import Any

import pandas as pd

AGREES = "within Monte Carlo error"
KNOWN = "known difference"
UNEXPLAINED = "unexplained"
# The tables have 600 cells between them. At this many standard errors, chance alone flags one
# of them in about one run of four.
ERRORS_ALLOWED = 3.5


def printed(name: str) -> pd.DataFrame:
    with files(__package__).joinpath(f"{name}.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, comment="#")


def cell(
    statistic: str, value: float, computed: float, error: float, *, wrong: str = "", shift: str = ""
) -> dict[str, Any]:
    """`wrong` says why the printed value is no estimate of ours; `shift`, why it may be off."""
    close = abs(computed - value) <= ERRORS_ALLOWED * error + 5e-5
    reason = wrong or ("" if close else shift)
    verdict = KNOWN if reason else AGREES if close else UNEXPLAINED
    return {
        "statistic": statistic,
        "printed": value,
        "computed": computed,
        "error": error,
        "verdict": verdict,
        "reason": reason,
    }
