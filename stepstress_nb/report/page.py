"""A report in the making. Every string that enters it is escaped here."""

import re
from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape

from ..data.plain import plain
from ..data.wording import capital, rounded
from ..models.about import Knowable, in_words
from ..plots import style
from ..plots.parts import Drawing
from .cover import Cover

# The policy makes the browser enforce what the file promises: no scripts, and nothing fetched.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
@page { margin: 15mm 15mm 16mm; @bottom-right { content: counter(page) " / " counter(pages);
    font: 8pt sans-serif; color: #555 } }
html { color: #1a1a1a; background: #fff; font: 15px/1.4 system-ui, sans-serif;
    print-color-adjust: exact }
body { max-width: 54rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
header { display: flex; gap: 1.5rem; justify-content: space-between; align-items: flex-start }
header img { width: auto; max-width: 30%; max-height: 4.2rem }
h1 { font-size: 1.7rem; line-height: 1.2; margin: 0 0 .4rem }
h2 { font-size: 1.2rem; margin: 1.4rem 0 .5rem; border-bottom: 1px solid #999 }
h3 { font-size: 1rem; margin: .9rem 0 .2rem }
h2, h3, p:has(+ ul) { break-after: avoid }
dl { display: flex; flex-wrap: wrap; gap: .2rem 1.8rem; margin: 0 }
dt { font-size: .8rem; color: #555 }
dd { margin: 0 }
p, ul { margin: .4rem 0 }
ul { padding-left: 1.3rem }
li, tr, figure, .result, .equation, .half,
table:not(:has(tr:nth-child(14))) { break-inside: avoid }
table { border-collapse: collapse; margin: .3rem 0 .6rem; font-size: .87rem;
    font-variant-numeric: tabular-nums; overflow-wrap: break-word }
caption { text-align: left; min-width: 24rem;
    font-weight: 600; padding: .2rem 0; break-after: avoid }
th, td { padding: .12rem .5rem; border-bottom: 1px solid #ddd; text-align: left;
    vertical-align: top }
th { border-bottom-color: #777 }
.number { text-align: right }
td.number { white-space: nowrap }
.scroll { overflow-x: auto }
figcaption, .aside { font-size: .87rem; color: #444 }
.result, .missing, .warnings { padding: .5rem .8rem; border-left: 4px solid #0072b2;
    background: #eef6fb }
.result { font-size: 1.25rem; line-height: 1.3; margin: 1rem 0 .4rem }
.missing, .warnings { border-color: #d55e00; background: #fdf3ec; margin: .7rem 0 }
.warnings h2 { font-size: 1rem; margin: 0; border: 0 }
.warnings ul { margin: .1rem 0; font-size: .93rem }
.half > p:first-child { margin-top: 0 }
.equation { margin: .5rem 0 .5rem 2rem; font: 1.1rem/1.5 Georgia, "DejaVu Serif", serif }
figure, .half { display: inline-block; box-sizing: border-box; width: 50%; margin: .5rem 0;
    padding-right: .8rem; vertical-align: top }
img { width: 100% }
.columns { columns: 23rem; column-gap: 1.5rem; column-rule: 1px solid #ddd }
.columns.three { columns: 15rem }
h2:has(+ .columns tr:nth-child(150)) { break-before: page }
.columns table { width: 100%; margin: 0; font-size: .8rem }
.columns td, .columns th { padding: 0 .3rem }
@media screen and (max-width: 40rem) { figure, .half { width: 100% } }
@media print { html { font-size: 9.5pt } body { max-width: none; margin: 0; padding: 0 }
    .front:has(figure) { break-after: page } .scroll { overflow: visible }
    .download { display: none } }
"""
_NUMBER = re.compile(r"[-−]?(?:[\d,.]+(?: × 10\S+)?|∞)|")


class Report:
    """All that a report computes, in order. `html` adds the cover, and computes nothing.

    Attributes
    ----------
    title
        The heading, unless the cover has one.
    answer
        The main result, as a sentence.
    further
        The sentences that stand right under it.
    notes
        The warnings of every section, as the core words them. `warnings` has them in plain words.
    figures
        Each picture as a PNG file, by a name that suits a file.
    """

    def __init__(self, title: str, parameters: Sequence[Knowable] = ()) -> None:
        self.title, self.answer, self._parameters = title, "", parameters
        self.further: list[str] = []
        self.notes: list[str] = []
        self.figures: dict[str, bytes] = {}
        self._under_answer: list[str] = []
        self._front: list[str] = []
        self._body: list[str] = []
        self._parts_in_hand = self._body

    @property
    def warnings(self) -> list[str]:
        return [rounded(self.worded(note)) for note in self.notes]

    def worded(self, note: str) -> str:
        """A note of the core in plain words, with each slope by its usual name."""
        return in_words(plain(note), self._parameters)

    def html(self, cover: Cover | None = None) -> str:
        """The whole file."""
        cover = cover or Cover()
        title = escape(self.title if cover.title is None else str(cover.title))
        fields = "".join(
            f"<div><dt>{name}</dt><dd>{escape(value)}</dd></div>"
            for name, value in cover.fields.items()
        )
        logo = _image(cover.logo, "Logo") if isinstance(cover.logo, bytes) else ""
        warnings = f'<div class="warnings"><h2>Warnings</h2>{_list(self.warnings)}</div>\n'
        text = (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f"<title>{title}</title><style>{_STYLE}</style></head>\n"
            f"<body><header><div><h1>{title}</h1><dl>{fields}</dl></div>{logo}</header>\n"
            f'<main><div class="front"><p class="result">{escape(self.answer)}</p>\n'
            f"{''.join(self._under_answer)}{warnings * bool(self.notes)}{''.join(self._front)}"
            f"</div>\n{''.join(self._body)}</main></body></html>\n"
        )
        # A file name that is not valid Unicode must not keep the report from being written.
        return text.encode(errors="replace").decode()

    @contextmanager
    def first_page(self, *, under_answer: bool = False) -> Iterator[None]:
        """What is added in the block goes on the first page: after the warnings, or before."""
        before = self._parts_in_hand
        self._parts_in_hand = self._under_answer if under_answer else self._front
        try:
            yield
        finally:
            self._parts_in_hand = before

    @contextmanager
    def half(self) -> Iterator[None]:
        """What is added in the block stands beside a figure."""
        self._add('<div class="half">')
        try:
            yield
        finally:
            self._add("</div>")

    @contextmanager
    def part(self, name: str) -> Iterator[None]:
        """If the block cannot be computed, say why in its place and go on."""
        try:
            yield
        except (ValueError, ArithmeticError) as error:
            self._add(f'<p class="missing">{escape(plain(f"{name} is left out. {error}"))}</p>\n')
            self.warn(f"{name} is left out; the reason stands in its place.")

    def warn(self, *texts: str) -> None:
        self.notes = list(dict.fromkeys([*self.notes, *filter(None, texts)]))

    def heading(self, text: str, rank: int = 2) -> None:
        self._add(f"<h{rank}>{escape(text)}</h{rank}>\n")

    def text(self, text: str) -> None:
        self._add(f"<p>{escape(text)}</p>\n")

    def remarks(self, notes: Iterable[str]) -> None:
        """Notes of the core, in plain words and small print."""
        for note in dict.fromkeys(filter(None, notes)):
            self._add(f'<p class="aside">{escape(rounded(self.worded(note)))}</p>\n')

    def items(self, texts: Iterable[str]) -> None:
        self._add(_list(texts))

    def equation(self, lines: Iterable[str]) -> None:
        text = "<br>".join(re.sub(r"\^(\w)", r"<sup>\1</sup>", escape(line)) for line in lines)
        self._add(f'<p class="equation">{text}</p>\n')

    def table(
        self,
        caption: str,
        headings: Sequence[str],
        rows: Iterable[Sequence[str]],
        *,
        long: bool = False,
    ) -> None:
        """Empty columns are left out. A `long` table runs down several columns of the page."""
        columns = [
            (heading, cells, ' class="number"' * all(map(_NUMBER.fullmatch, cells)))
            for heading, *cells in zip(headings, *rows, strict=True)
            if any(cells)
        ]
        head = "".join(f"<th{look}>{escape(capital(name))}</th>" for name, _, look in columns)
        cells = ([f"<td{look}>{escape(each)}</td>" for each in own] for _, own, look in columns)
        body = "".join(f"<tr>{''.join(row)}</tr>\n" for row in zip(*cells, strict=True))
        title = f"<caption>{escape(caption)}</caption>" * bool(caption)
        width = sum(max(len(name), *map(len, own)) + 2 for name, own, _ in columns)
        look = "scroll" if not long or width > 58 else "columns" + " three" * (width < 37)
        self._add(
            f'<div class="{look}"><table>{title}'
            f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>\n"
        )

    def attach(self, name: str, text: str) -> None:
        """A CSV file that the reader can save from the page."""
        address = _address("text/csv", text.encode(errors="replace"))
        link = f'<a download="{escape(name)}" href="{address}">Save as {escape(name)}</a>'
        self._add(f'<p class="download">{link}</p>\n')

    def figure(self, name: str, drawing: Drawing, caption: str, *, tall: bool = False) -> None:
        """A `tall` one has room for a long legend."""
        picture = style.render(drawing, (4.6, 4.4 if tall else 3.6))
        self.figures[name] = picture.png
        # No space may stand between two figures, or they would not fit side by side.
        self._add(f"<figure>{_image(*picture)}<figcaption>{escape(caption)}</figcaption></figure>")

    def _add(self, html: str) -> None:
        self._parts_in_hand.append(html)


def _list(texts: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in texts)}</ul>\n"


def _image(png: bytes, alt: str) -> str:
    return f'<img alt="{escape(alt)}" src="{_address("image/png", png)}">'


def _address(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{b64encode(content).decode()}"
