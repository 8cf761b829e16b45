"""The head of a report: whose it is, and what it is about."""

import datetime
import io
import os
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from PIL import Image, ImageOps

from ..data.errors import DataError

MAX_LOGO_BYTES, _MOST_PIXELS = 10_000_000, 25_000_000
_LOGO_SIZE = 720, 240


@dataclass(frozen=True)
class Cover:
    """Fields that are left empty are not printed. The date is by default that of the day.

    `logo` is a path or the bytes of a picture, and is kept as a PNG file that is drawn anew from
    its pixels, so nothing else in the original reaches the report.
    """

    title: str | None = None
    product: str | None = None
    test_number: str | int | None = None
    author: str | None = None
    date: str | datetime.date | None = None
    logo: bytes | str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        vars(self)["logo"] = _as_png(_read(self.logo)) if self.logo else None

    @property
    def fields(self) -> dict[str, str]:
        date = self.date or datetime.date.today()
        given = {
            "Product": self.product,
            "Test number": self.test_number,
            "Author": self.author,
            "Date": f"{date:%Y-%m-%d}" if isinstance(date, datetime.date) else date,
        }
        return {name: str(value) for name, value in given.items() if value not in (None, "")}


def _read(logo: object) -> bytes:
    if isinstance(logo, str | os.PathLike):
        path = Path(logo).expanduser()
        if not path.is_file():
            raise DataError(f"There is no file {str(path)!r} for the logo. Check its name.")
        with path.open("rb") as file:
            logo = file.read(MAX_LOGO_BYTES + 1)
    if not isinstance(logo, bytes | bytearray | memoryview):
        raise DataError(f"The logo must be a path or a file's bytes, not {type(logo).__name__}.")
    if len(logo) > MAX_LOGO_BYTES:
        raise DataError(f"The logo is over {MAX_LOGO_BYTES // 10**6} MB. Use a smaller picture.")
    return bytes(logo)


@lru_cache(maxsize=2)
def _as_png(content: bytes) -> bytes:
    file = io.BytesIO()
    try:
        with Image.open(io.BytesIO(content), formats=["PNG", "JPEG", "GIF"]) as image:
            if image.width * image.height > _MOST_PIXELS:
                raise Image.DecompressionBombError
            upright = (ImageOps.exif_transpose(image) or image).convert("RGBA")
        upright.thumbnail(_LOGO_SIZE)
        Image.frombytes("RGBA", upright.size, upright.tobytes()).save(file, "PNG")
    except Image.DecompressionBombError:
        raise DataError("The logo has over 25 million pixels. Use a smaller picture.") from None
    except (OSError, ValueError, SyntaxError):
        raise DataError(
            "The logo is not a whole PNG, JPEG or GIF picture. Save it as one of those; an SVG "
            "file can hold scripts, and is not taken."
        ) from None
    return file.getvalue()
