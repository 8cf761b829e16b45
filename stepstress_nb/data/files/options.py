"""The options of `read_sample` and `read_samples`, as the stages pass them on."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import DataError


@dataclass(frozen=True)
class Options:
    """`read_sample` describes each."""

    n: Any = None
    time: str | None = None
    status: str | bool | None = None
    count: str | bool | None = None
    cause: str | bool | None = None
    columns: Mapping[str, str] | None = None
    failed_code: Any = None
    start: Any = None
    day_first: bool | None = None
    restart: bool | None = None
    use_stress: Any = None
    sheet: str | int | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.columns is not None and not isinstance(self.columns, Mapping):
            raise DataError(
                "columns must map names to roles, as in columns={'Lot': 'ignore'}, "
                f"and {self.columns!r} does not."
            )
        for name in ("day_first", "restart"):
            if getattr(self, name) not in (None, True, False):
                raise DataError(f"{name} must be True or False, not {getattr(self, name)!r}.")

    @property
    def shorthands(self) -> dict[str, Any]:
        """The four roles that have an option of their own."""
        return {role: getattr(self, role) for role in ("time", "status", "count", "cause")}

    @property
    def named(self) -> list[Any]:
        """The names of columns that the options give."""
        given = [name for name in self.shorthands.values() if name not in (None, False)]
        return [*given, *(self.columns or ())]
