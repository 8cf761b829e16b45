"""A report in the making. Every string that enters it is escaped here."""

from base64 import b64encode
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from html import escape

import pandas as pd

from ..data.display import as_html
from ..plots import style
from ..plots.parts import Drawing

# The policy makes the browser enforce what the file promises: no scripts, and nothing fetched.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
@page { margin: 16mm 15mm; @bottom-right { content: counter(page) " / " counter(pages);
    font: 8pt sans-serif; color: #555 } }
html { color: #1a1a1a; background: #fff; font: 15px/1.4 system-ui, sans-serif }
body { max-width: 54rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.7rem; line-height: 1.2; margin: 0 0 .3rem }
h2 { font-size: 1.2rem; margin: 1.6rem 0 .6rem; border-bottom: 1px solid #999 }
h2, h3, .stepstress > p:first-child:has(strong) { break-after: avoid }
h3 { font-size: 1rem; margin: .9rem 0 .2rem }
p, ul { margin: .4rem 0 }
ul { padding-left: 1.3rem }
li, tr, figure, .result, ul:not(:has(li:nth-child(5))),
.stepstress:not(:has(tr:nth-child(14))) { break-inside: avoid }
table { border-collapse: collapse; margin: .3rem 0 .6rem; font-size: .87rem;
    font-variant-numeric: tabular-nums }
th, td { padding: .15rem .5rem; border-bottom: 1px solid #ddd; text-align: left;
    vertical-align: top }
thead th { border-bottom-color: #777; white-space: nowrap }
tbody th { font-weight: 500 }
td:not(:last-child) { white-space: nowrap }
.stepstress { margin: .7rem 0; overflow-x: auto }
.stepstress > p:not(:has(strong)), figcaption, .aside { font-size: .87rem; color: #444 }
.result, .missing { padding: .5rem .8rem; border-left: 4px solid #0072b2; background: #eef6fb }
.result { font-size: 1.1rem; margin: .9rem 0 }
.missing { border-color: #d55e00; background: #fdf3ec }
figure { display: inline-block; box-sizing: border-box; width: 50%; margin: .5rem 0;
    padding-right: .8rem; vertical-align: top }
img { width: 100% }
.rows { columns: 11rem; column-gap: 1.5rem; column-rule: 1px solid #ddd; font-size: .8rem;
    font-variant-numeric: tabular-nums; margin: .4rem 0 }
.rows div { break-inside: avoid }
@media screen and (max-width: 40rem) { figure { width: 100% } }
@media print { html { font-size: 9.5pt } body { max-width: none; margin: 0; padding: 0 }
    .stepstress { overflow: visible } .download { display: none } }
"""


class Report:
    """The parts of a report, in order.

    Attributes
    ----------
    figures
        Each picture as a PNG file, by a name that suits a file.
    lead
        The sentences under the title: the model, and the main result.
    warnings
        Those of every section, which stand under the lead.
    """

    def __init__(self, title: str) -> None:
        self.figures: dict[str, bytes] = {}
        self.lead = ("", "")
        self.warnings: list[str] = []
        self._title = title
        self._body: list[str] = []

    @property
    def html(self) -> str:
        """The whole file."""
        model, result = map(escape, self.lead)
        warnings = f"<h2>Warnings</h2>{_list(self.warnings)}" if self.warnings else ""
        text = (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f"<title>{escape(self._title)}</title><style>{_STYLE}</style></head>\n"
            f"<body><h1>{escape(self._title)}</h1>\n"
            f'<p class="aside">{model}</p><p class="result">{result}</p>\n{warnings}'
            f"{''.join(self._body)}</body></html>\n"
        )
        # A file name that is not valid Unicode must not keep the report from being written.
        return text.encode(errors="replace").decode()

    def warn(self, *texts: str) -> None:
        self.warnings += [text for text in texts if text and text not in self.warnings]

    def heading(self, text: str, rank: int = 2) -> None:
        self._body.append(f"<h{rank}>{escape(text)}</h{rank}>\n")

    def text(self, text: str) -> None:
        self._body.append(f"<p>{escape(text)}</p>\n")

    def items(self, texts: Iterable[str]) -> None:
        self._body.append(_list(texts))

    def table(self, title: str, frame: pd.DataFrame | None, notes: Iterable[str] = ()) -> None:
        self._body.append(as_html(title, frame, notes) + "\n")

    def rows(self, texts: Iterable[str]) -> None:
        """Many short lines, set in columns."""
        lines = "".join(f"<div>{escape(text)}</div>" for text in texts)
        self._body.append(f'<div class="rows">{lines}</div>\n')

    def attach(self, name: str, text: str) -> None:
        """A CSV file that the reader can save from the page."""
        address = _address("text/csv", text.encode(errors="replace"))
        link = f'<a download="{escape(name)}" href="{address}">Save as {escape(name)}</a>'
        self._body.append(f'<p class="download">{link}</p>\n')

    def figure(self, name: str, drawing: Drawing, caption: str) -> None:
        png, alt = style.render(drawing, (4.6, 3.7))
        self.figures[name] = png
        # No space may stand between two figures, or they would not fit side by side.
        self._body.append(
            f'<figure><img alt="{escape(alt)}" '
            f'src="{_address("image/png", png)}">'
            f"<figcaption>{escape(caption)}</figcaption></figure>"
        )

    @contextmanager
    def part(self, name: str) -> Iterator[None]:
        """If the block cannot be computed, say why in its place and go on."""
        try:
            yield
        except (ValueError, ArithmeticError) as error:
            self._body.append(f'<p class="missing">{escape(f"{name} is left out. {error}")}</p>\n')
            self.warn(f"{name} is left out; the reason stands in its place.")


def _list(texts: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in texts)}</ul>\n"


def _address(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{b64encode(content).decode()}"
