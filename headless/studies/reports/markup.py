"""HTML in which every plain string is text."""

import base64
import html
from collections.abc import Iterable, Sequence


class Markup(str):
    """What `tag` has made, and so needs no escaping."""


def tag(name: str, *children: str, **attributes: str) -> Markup:
    """`kind` stands for the attribute `class`, and `_` in a name for `-`."""
    written = "".join(
        f' {"class" if key == "kind" else key.replace("_", "-")}="{html.escape(value)}"'
        for key, value in attributes.items()
        if value or key == "alt"
    )
    end = "" if name in ("img", "meta") else f"</{name}>"
    return Markup(f"<{name}{written}>{together(children)}{end}")


def together(parts: Iterable[str]) -> Markup:
    return Markup("".join(part if isinstance(part, Markup) else html.escape(part) for part in parts))


def table(header: Sequence[str], rows: Iterable[Sequence[str]], kind: str = "") -> Markup:
    """Each row's first cell is its heading."""
    head = tag("thead", tag("tr", *(tag("th", cell, scope="col") for cell in header)))
    body = (tag("tr", tag("th", row[0], scope="row"), *(tag("td", cell) for cell in row[1:])) for row in rows)
    return tag("div", tag("table", head, tag("tbody", *body), kind=kind), kind="scrolling")


def bullets(items: Iterable[str], kind: str = "") -> Markup:
    return tag("ul", *(tag("li", item) for item in items), kind=kind)


def data_address(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"
