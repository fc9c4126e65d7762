"""The bench's results as text, JSON and HTML."""

import base64
import dataclasses
import html
import io
import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import __version__
from ..sinks.plot import INK, new_figure
from .setup import Result, Setup
from .steps import HELD

Runs = Sequence[tuple[Setup, list[Result]]]
HEADINGS = ("group", "test", "quantity", "limit", "worst", "margin", "result", "note")
_STYLE = (
    "body{font:15px sans-serif;max-width:70em;margin:2em auto;padding:0 1em}img{max-width:100%}"
    "table{border-collapse:collapse}td,th{padding:.15em .8em;border-bottom:1px solid #ddd;"
    "text-align:left}.FAIL{background:#fdd;font-weight:bold}"
)


def margin_text(margin: float) -> str:
    return ">1000×" if margin > 1000 else f"{margin:.0f}×" if margin >= 10 else f"{margin:.1f}×"


def cells(result: Result) -> tuple[str, ...]:
    worst = (
        f"{result.worst:.3g}"
        if math.isfinite(result.worst)
        else result.note
        if result.note not in ("", HELD)
        else "never"
    )
    verdict = "pass" if result.passed else "FAIL"
    remark = result.note if math.isfinite(result.worst) else ""
    note = f"{100 * result.flagged:.3g} % flagged" if result.flagged else remark
    limit = f"{result.limit:.4g} {result.unit}"
    return (
        result.group,
        result.test,
        result.quantity,
        limit,
        worst,
        margin_text(result.margin),
        verdict,
        note,
    )


def as_json(subject: str, runs: Runs) -> str:
    """JSON has no infinity: an error without a value, and a margin without an error, are null."""

    def finite(value: float) -> float | None:
        return value if math.isfinite(value) else None

    def entry(result: Result) -> dict[str, Any]:
        return {
            **dataclasses.asdict(result),
            "cases": [(position, finite(error)) for position, error in result.cases],
            "worst": finite(result.worst),
            "margin": finite(result.margin),
            "passed": bool(result.passed),
        }

    return json.dumps(
        {
            "version": __version__,
            "subject": subject,
            "passed": all(result.passed for _, results in runs for result in results),
            "runs": [
                {**dataclasses.asdict(setup), "results": [entry(r) for r in results]}
                for setup, results in runs
            ],
        },
        indent=1,
    )


def _plots(results: list[Result]) -> str:
    """Each error over its test's axis, under the limit, as one PNG in base64."""
    curves = [result for result in results if len(result.cases) > 2]
    rows = max(1, -(-len(curves) // 3))
    figure, axes = new_figure("", rows, 3, 2.1 * rows)
    for axis, result in zip(axes, curves, strict=False):
        position, error = np.array(result.cases).T
        floor, is_known = 1e-5 * result.limit, np.isfinite(error)
        axis.semilogy(position[is_known], np.maximum(error[is_known], floor), ".", color=INK)
        axis.semilogy(
            position[~is_known], np.full((~is_known).sum(), 3 * result.limit), "x", color="#d7191c"
        )
        axis.axhline(result.limit, color="#d7191c")
        axis.minorticks_off()
        low, high = axis.get_ylim()
        axis.set_ylim(min(low, result.limit / 30), max(high, 2 * result.limit))
        axis.set_title(f"{result.test}\n{result.quantity} ({result.unit})", fontsize=8)
        axis.set_xlabel(result.axis, fontsize=8)
        axis.tick_params(labelsize=7)
    for axis in axes[len(curves) :]:
        axis.remove()
    image = io.BytesIO()
    figure.savefig(image, format="png")
    return base64.b64encode(image.getvalue()).decode()


def as_html(subject: str, runs: Runs) -> str:
    def row(texts: Sequence[str], tag: str = "td") -> str:
        return (
            f'<tr class="{texts[-2]}">'
            + "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)
            + "</tr>"
        )

    title = html.escape(f"Conformance of {subject}")
    parts = [
        f'<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{title}</title>',
        f"<style>{_STYLE}</style><h1>{title}</h1>",
        f"<p>Tested by gr-gridfreq {__version__} on simulated signals, against the limits of IEEE "
        "C37.118.1 as amended in 2014. This is not a certification. In the plots the line is the "
        "limit, and a cross is a case with a report that has no value. Where a note says "
        "so, frequency and ROCOF keep their last good values through a step, which shortens the "
        'standard\'s response time; "good again" is the time from the step until they are '
        "measured.</p>",
    ]
    for setup, results in runs:
        met = sum(result.passed for result in results)
        parts += [
            f"<h2>{html.escape(setup.describe())}: {met} of {len(results)} limits met</h2><table>",
            row(HEADINGS, "th"),
            *(row(cells(result)) for result in results),
            f'</table><img alt="Errors and limits" src="data:image/png;base64,{_plots(results)}">',
        ]
    return "\n".join([*parts, "</html>\n"])
