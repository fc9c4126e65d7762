"""The data of plots.js's panels."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..reports import Array, Status, runs
from ..sinks.plot import INK, SHADES
from ..sinks.trend import ReportTrend, Trend
from .document import packed, plain

PHASE_COLOURS = "#d55e00", "#009e73", "#0b5394"
SEQUENCE_COLOURS = "#8a6d00", "#000000", "#b0479a"  # zero, positive, negative
_MOST_SHADES = 3000


def _times(trend: Trend) -> Array:
    return (trend.buckets["time_low"] + trend.buckets["time_high"]) / 2


def curve(trend: Trend, field: str, name: str, colour: str = INK, **style: Any) -> dict[str, Any]:
    """A long trend goes through each bucket's lowest and highest value."""
    low, high = trend.buckets[f"{field}_low"], trend.buckets[f"{field}_high"]
    times, values = (
        (_times(trend), low)
        if trend.rows_per_bucket == 1
        else (np.repeat(_times(trend), 2), np.c_[low, high].ravel())
    )
    return {
        "name": plain(name),
        "colour": colour,
        "t": packed(times, "<f8"),
        "y": packed(values),
        **style,
    }


def panel(title: str, unit: str, curves: Sequence[dict[str, Any]], **style: Any) -> dict[str, Any]:
    return {"title": plain(title), "unit": plain(unit), "curves": curves, **style}


def frequency_panels(trend: ReportTrend) -> list[dict[str, Any]]:
    def band(prefix: str) -> dict[str, str]:
        edges = trend.buckets[f"{prefix}lower_low"], trend.buckets[f"{prefix}upper_high"]
        return {
            "t": packed(_times(trend), "<f8"),
            "low": packed(edges[0]),
            "high": packed(edges[1]),
        }

    curves = [curve(trend, "frequency", "frequency", band=band(""), digits=4)]
    if np.isfinite(trend.buckets["doubtful_low"]).any():
        curves.append(
            curve(
                trend,
                "doubtful",
                "uncertain",
                "#777777",
                band=band("doubtful_"),
                digits=3,
                minor=True,
            )
        )
    panels = [panel("Frequency", "Hz", curves, least=0.02, tall=True, shaded=True)]
    if np.isfinite(trend.buckets["rocof_low"]).any():
        panels.append(
            panel(
                "ROCOF", "Hz/s", [curve(trend, "rocof", "ROCOF", digits=3)], least=0.1, shaded=True
            )
        )
    return panels


def shades(trend: Trend) -> list[list[Any]]:
    """From, to, the flag's name and its colour, where most reports are flagged."""
    buckets = trend.buckets
    half = (
        np.median(np.diff(buckets["time_low"])) / trend.rows_per_bucket / 2
        if len(buckets) > 1
        else 0
    )
    shown = np.zeros(len(buckets), int)
    for flag in reversed(SHADES):
        shown[
            (buckets["status"] & int(flag) != 0) & (2 * buckets["flagged"] >= buckets["count"])
        ] = flag
    return [
        [
            buckets["time_low"][a] - half,
            buckets["time_high"][b - 1] + half,
            (Status(shown[a]).name or "").lower(),
            SHADES[Status(shown[a])],
        ]
        for a, b in runs(shown)
        if shown[a]
    ][:_MOST_SHADES]
