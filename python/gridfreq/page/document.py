"""Putting a page together. Everything from a file goes through `text`, or into JSON."""

import base64
import hashlib
import html
import json
from collections.abc import Iterable, Sequence
from importlib.resources import files
from typing import Any

import numpy as np

from .. import __version__
from ..reports import Array

_LONGEST_TEXT = 300


def text(value: object) -> str:
    return html.escape(plain(value))


def plain(value: object) -> str:
    """Of bounded length, and valid: a file's name need not be."""
    return str(value)[:_LONGEST_TEXT].encode(errors="replace").decode()


def packed(values: Array, kind: str = "<f4") -> str:
    return base64.b64encode(np.ascontiguousarray(values, kind).tobytes()).decode()


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], spans: Sequence[Any] = ()) -> str:
    """A click on a row that has a span, in seconds, zooms to it."""
    lines = ["<tr>" + "".join(f"<th>{text(heading)}</th>" for heading in headings) + "</tr>"]
    for index, row in enumerate(rows):
        zoom = ' data-from="{:.6f}" data-to="{:.6f}"'.format(*spans[index]) if len(spans) else ""
        lines.append(f"<tr{zoom}>" + "".join(f"<td>{text(cell)}</td>" for cell in row) + "</tr>")
    return '<div class="wide"><table>' + "\n".join(lines) + "</table></div>"


def section(heading: str, *parts: str) -> str:
    return f"<section><h2>{text(heading)}</h2>\n" + "\n".join(parts) + "</section>"


def document(
    title: str, facts: dict[str, str], sections: Iterable[str], plots: dict[str, Any]
) -> str:
    """`plots` is what plots.js draws, in the element that `PLOTS` marks."""
    style, script = (
        files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "plots.js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    listed = "".join(f"<dt>{text(key)}</dt><dd>{text(value)}</dd>" for key, value in facts.items())
    data = json.dumps(plots, separators=(",", ":")).replace("<", "\\u003c")
    body = "\n".join(sections)
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'">
<title>{text(title)}</title><style>{style}</style></head>
<body><h1>{text(title)}</h1><dl>{listed}</dl>
{body}
<footer>Made by gr-gridfreq {__version__}. Times are UTC, or seconds from the start. The true
frequency lies within the band, or the ± figure, 99 times in 100, by the recorder's own
clock.</footer> <script type="application/json" id="data">{data}</script>
<script>{script}</script></body></html>
"""


PLOTS = """<p class="hint">Drag across a plot, or turn the wheel with Ctrl held, to zoom them all;
drag with Shift to pan. <button id="reset">Show all</button></p>
<div id="key"></div><div id="plots"></div>
<details id="more" hidden><summary>Other channels</summary></details>"""
