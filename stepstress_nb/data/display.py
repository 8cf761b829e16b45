"""One printer for every result: a table in a notebook, text in a terminal."""

from collections.abc import Iterable
from html import escape

import pandas as pd


def format_number(value: float) -> str:
    """Six significant digits, without an exponent for everyday sizes."""
    return f"{value:.0f}" if 1e5 <= abs(value) < 1e12 else f"{value:.6g}"


def with_unit(value: float, unit: str | None) -> str:
    """A value and its unit. A unit such as "100 h" must not run into the number."""
    if not unit:
        return format_number(value)
    return f"{format_number(value)} {'× ' if unit[0].isdigit() else ''}{unit}"


def titled(name: str, unit: str | None) -> str:
    """For a column, an axis or a control: "Time [h]"."""
    return f"{name} [{unit}]" if unit else name


def significant(value: float, digits: int = 15) -> float:
    """Rounded to these digits. The default drops rounding error: 0.1 + 0.2 becomes 0.3."""
    return float(f"{value:.{digits}g}")


def _cells(table: pd.DataFrame) -> pd.DataFrame:
    def text(value: object) -> str:
        if pd.isna(value):
            return ""
        return format_number(value) if isinstance(value, float) else str(value)

    return table.map(text)


def _has_labels(table: pd.DataFrame) -> bool:
    return not isinstance(table.index, pd.RangeIndex)


def as_html(title: str, table: pd.DataFrame | None, notes: Iterable[str] = ()) -> str:
    """Every string is escaped, and the classes keep MathJax away from a user's ``$``."""
    parts = [f"<p><strong>{escape(title)}</strong></p>"] if title else []
    if table is not None:
        parts.append(_cells(table).to_html(index=_has_labels(table), index_names=False, border=0))
    parts += [f"<p>{escape(note)}</p>" for note in notes]
    return f'<div class="stepstress tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def as_text(title: str, table: pd.DataFrame | None, notes: Iterable[str] = ()) -> str:
    parts = [title] if title else []
    if table is not None:
        parts.append(_cells(table).to_string(index=_has_labels(table), index_names=False))
    return "\n".join([*parts, *notes])


Parts = tuple[str, pd.DataFrame | None, Iterable[str]]


class Shown:
    """A result that describes itself as a title, a table and notes."""

    def _parts(self) -> Parts:
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(*self._parts())

    def _repr_html_(self) -> str:
        return as_html(*self._parts())


def parts_of(shown: Shown) -> Parts:
    """The title, the table and the notes with which a result prints."""
    return shown._parts()
