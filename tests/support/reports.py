"""What a browser would make of a report."""

import re
from base64 import b64decode
from html.parser import HTMLParser

TAGS = {
    *("html", "head", "meta", "title", "style", "body", "header", "main", "h1", "h2", "h3", "p"),
    *("br", "sup", "dl", "dt", "dd", "ul", "li", "div", "table", "caption", "thead", "tbody"),
    *("tr", "th", "td", "figure", "img", "figcaption", "a"),
}
_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789", ",")


def python_in(text):
    """Keywords, calls, mappings and names with underscores, outside a quotation."""
    text = re.sub(r"(?<!\w)'[^']*'|Step-stress test: \S+|Source: \S+", "", text)
    return re.findall(r"\w+=\S*|\b(?!ln|exp|log)[A-Za-z]{2,}\(|[{}]|\w+_\w+", text)


class Page(HTMLParser):
    """`front` is the text of the first page, and `warnings` that of its box."""

    def __init__(self, source):
        super().__init__()
        html = source if isinstance(source, str) else source.read_text(encoding="utf-8")
        self.tags, self.attributes, self.addresses, self.pieces = set(), set(), [], []
        self._open, self._texts = [], {"front": [], "warnings": []}
        self.feed(html.partition("</head>")[2])
        self.text = " ".join(self.pieces)
        self.front, self.warnings = (" ".join(each) for each in self._texts.values())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}
        self.addresses += [value for name, value in attributes if name in ("src", "href")]
        if tag in ("div", "header"):
            self._open.append("front" if tag == "header" else dict(attributes).get("class"))

    def handle_endtag(self, tag):
        if tag in ("div", "header"):
            self._open.pop()

    def handle_data(self, data):
        if data.strip():
            for texts in (self.pieces, *(self._texts[n] for n in self._texts if n in self._open)):
                texts.append(data)

    def row(self, label, size):
        at = self.pieces.index(label) + 1
        cells = self.pieces[at : at + size]
        return [float(cell.replace(" × 10", "e").translate(_RAISED)) for cell in cells]

    def files(self, kind):
        return [b64decode(each.split(",")[1]) for each in self.addresses if kind in each[:20]]
