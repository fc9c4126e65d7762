"""Figures of reports over time."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..checks import InputError
from ..logic.relay import Event, Relay
from ..reports import Array, Status, runs
from .log_file import require_writable
from .trend import ReportTrend, Trend

SUFFIXES = (".png", ".svg", ".pdf")
# Where several flags are set, the first of these gives the shade.
SHADES = {
    Status.DISTURBED: "#e69f00",
    Status.GAP: "#7b3294",
    Status.CLIPPED: "#d7191c",
    Status.OUT_OF_RANGE: "#009e73",
    Status.NO_SIGNAL: "#000000",
    Status.UNCERTAIN: "#cc79a7",
    Status.SETTLING: "#b8b8b8",
}
INK = "#0b5394"
_DOUBT = "#404040"
_EVENT_COLOURS = {"pickup": "#e69f00", "trip": "#d7191c", "reset": "#009e73"}
_MOST_LABELS = 24


def require_plot_path(path: str | os.PathLike[str]) -> Path:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a plot's name must end in {', '.join(SUFFIXES)}")
    return require_writable(path)


def new_figure(title: str, rows: int, columns: int = 1, height: float = 6.5, **layout: Any) -> Any:
    """A figure and its flat list of axes. No pyplot, so no display and no global state."""
    from matplotlib.figure import Figure  # a third of a second, which most runs do not need

    figure = Figure(figsize=(10, height), dpi=110, layout="constrained")
    figure.suptitle(plain(title), fontsize=11)
    axes = figure.subplots(rows, columns, squeeze=False, **layout).ravel()
    for axis in axes:
        axis.grid(alpha=0.3)
        axis.ticklabel_format(useOffset=False)
    return figure, axes


def plain(text: str) -> str:
    """Text that matplotlib will not read as mathematics."""
    return text.encode(errors="replace").decode().replace("$", r"\$")


def save(figure: Any, path: str | os.PathLike[str]) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(path)


def time_scale(trend: Trend) -> tuple[float, str]:
    """Seconds in the unit that suits the duration, and the axis label."""
    duration = trend.buckets["time_high"].max(initial=0)
    seconds, unit = (
        (3600, "h") if duration > 3 * 3600 else (60, "min") if duration > 1800 else (1, "s")
    )
    since = f" from {trend.origin.isoformat()}" if trend.origin.is_utc else ""
    return seconds, f"time{since} ({unit})"


def _middle_times(buckets: Array) -> Array:
    return (buckets["time_low"] + buckets["time_high"]) / 2


def draw_field(
    axis: Any, trend: Trend, field: str, seconds: float, scale: float = 1, **style: Any
) -> None:
    buckets = trend.buckets
    time = _middle_times(buckets) / seconds
    low, high = scale * buckets[f"{field}_low"], scale * buckets[f"{field}_high"]
    style = {"color": INK, "linewidth": 0.9, **style}
    if trend.rows_per_bucket == 1:
        axis.plot(time, low, marker="." if len(time) < 150 else None, **style)
    else:
        axis.fill_between(time, low, high, **{**style, "linewidth": 0.5})


def shade_flags(axes: Any, trend: Trend, seconds: float) -> None:
    buckets = trend.buckets
    if len(buckets) == 0:
        return
    half_step = (
        np.median(np.diff(buckets["time_low"])) / trend.rows_per_bucket / 2
        if len(buckets) > 1
        else 0
    )
    unshaded = np.ones(len(buckets), bool)
    for flag, colour in SHADES.items():
        has_flag = unshaded & ((buckets["status"] & int(flag)) != 0)
        unshaded &= ~has_flag
        # In a long record a brief flag is a tick at the foot, or glitches would hide the curve.
        is_mostly = 2 * buckets["flagged"] >= buckets["count"]
        label = (flag.name or "").lower()
        for chosen, height, alpha in (
            (has_flag & is_mostly, 1, 0.3),
            (has_flag & ~is_mostly, 0.06, 0.9),
        ):
            spans = _spans(buckets, chosen, half_step) / seconds
            for axis in axes if len(spans) else ():
                axis.broken_barh(
                    spans,
                    (0, height),
                    transform=axis.get_xaxis_transform(),
                    color=colour,
                    alpha=alpha,
                    linewidth=0.8,
                    label=label,
                )
                label = "_"
    if axes[0].get_legend_handles_labels()[0]:
        axes[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncol=8, frameon=False, fontsize=9)


def _spans(buckets: Array, chosen: Array, margin: float) -> Array:
    """The start and the length of each run of chosen buckets."""
    low, high = buckets["time_low"] - margin, buckets["time_high"] + margin
    return np.array([(low[a], high[b - 1] - low[a]) for a, b in runs(chosen) if chosen[a]])


def _draw_band(axis: Any, trend: Trend, prefix: str, seconds: float, **style: Any) -> None:
    buckets = trend.buckets
    time = _middle_times(buckets) / seconds
    low, high = buckets[f"{prefix}lower_low"], buckets[f"{prefix}upper_high"]
    if len(time) == 1:
        axis.vlines(time, low, high, linewidth=6, alpha=0.25, **style)
    elif np.isfinite(low).any():
        axis.fill_between(time, low, high, linewidth=0, alpha=0.25, **style)


def _draw_uncertainty(axis: Any, trend: ReportTrend, seconds: float) -> None:
    """The band, and the uncertain reports. These set the scale only where they are the rule."""
    _draw_band(axis, trend, "", seconds, color=INK, label="uncertainty")
    sure, doubtful = (
        np.isfinite(trend.buckets[f"{f}_low"]).sum() for f in ("frequency", "doubtful")
    )
    if sure > doubtful:
        axis.set_ylim(axis.get_ylim())
    draw_field(axis, trend, "doubtful", seconds, color=_DOUBT)
    _draw_band(
        axis, trend, "doubtful_", seconds, color=_DOUBT, label="_" if sure else "uncertainty"
    )


def _draw_relay(
    axes: Mapping[str, Any], relay: Relay, events: Sequence[Event], seconds: float
) -> None:
    """The settings that are in view or have acted, the blocking level, and the events."""
    acted = {event.stage for event in events}
    for stage in relay.stages:
        axis = axes.get("rocof" if stage.kind == "rocof" else "frequency")
        for level in (stage.pickup, -stage.pickup)[: 1 + (stage.kind == "rocof")] if axis else ():
            _draw_level(axis, level, stage.name, stage.name in acted)
    if relay.block_below and "magnitude" in axes:
        _draw_level(axes["magnitude"], relay.block_below, "blocked below", False)
    top = axes["frequency"]
    for event in events:
        top.axvline(event.time / seconds, color=_EVENT_COLOURS[event.event], linewidth=1)
        if len(events) <= _MOST_LABELS:
            text = f"{event.event} {event.stage}" + f" ({event.reason})" * bool(event.reason)
            top.text(
                event.time / seconds,
                0.98,
                plain(text),
                transform=top.get_xaxis_transform(),
                rotation=90,
                ha="right",
                va="top",
                fontsize=8,
            )


def _draw_level(axis: Any, level: float, name: str, must_show: bool) -> None:
    low, high = axis.get_ylim()
    if must_show or low < level < high:
        axis.axhline(level, color=_DOUBT, linestyle="--", linewidth=0.8)
        axis.text(
            0.995,
            level,
            plain(name),
            transform=axis.get_yaxis_transform(),
            ha="right",
            va="bottom",
            fontsize=8,
        )
        margin = 0.05 * (high - low)
        axis.set_ylim(min(low, level - margin), max(high, level + margin))


def plot_reports(
    trend: ReportTrend,
    path: str | os.PathLike[str],
    title: str,
    unit: str = "",
    relay: Relay | None = None,
    events: Sequence[Event] = (),
    draw_more: Callable[[Any], None] | None = None,
) -> None:
    """Frequency in its band of uncertainty, ROCOF and magnitude, with flagged spans shaded.

    `draw_more` gets a panel below them.
    """
    labels = {
        "frequency": "frequency (Hz)",
        "rocof": "ROCOF (Hz/s)",
        "magnitude": f"magnitude ({plain(unit)} RMS)" if unit else "magnitude (RMS)",
    }
    shown = [f for f in labels if f == "frequency" or np.isfinite(trend.buckets[f"{f}_low"]).any()]
    ratios = {"height_ratios": [2] + [1] * (len(shown) - 1) + [2] * (more := bool(draw_more))}
    figure, every = new_figure(
        title, len(shown) + more, height=6.5 + 2 * more, sharex=True, gridspec_kw=ratios
    )
    axes = every[: len(shown)]
    seconds, time_label = time_scale(trend)
    for axis, field in zip(axes, shown, strict=True):
        draw_field(axis, trend, field, seconds)
        axis.set_ylabel(labels[field])
        axis.margins(x=0.01, y=0.08)
    _draw_uncertainty(axes[0], trend, seconds)
    if relay is not None:
        _draw_relay(dict(zip(shown, axes, strict=True)), relay, events, seconds)
    shade_flags(axes, trend, seconds)
    if draw_more:
        draw_more(every[-1])
    every[-1].set_xlabel(time_label)
    save(figure, path)


def plot_overlay(trends: Mapping[str, Trend], path: str | os.PathLike[str], title: str) -> None:
    """Each method's frequency in a panel of its own, under that of the first."""
    (reference_name, reference), *others = trends.items()
    columns = 2 if len(others) > 1 else 1
    rows = -(-len(others) // columns)
    figure, axes = new_figure(title, rows, columns, 1 + 2 * rows, sharex=True)
    seconds, time_label = time_scale(reference)
    for axis, (name, trend) in zip(axes, others, strict=False):
        draw_field(axis, trend, "frequency", seconds, color="#e69f00")
        draw_field(axis, reference, "frequency", seconds)
        axis.set_title(f"{name} (orange) and {reference_name} (blue)", fontsize=9)
    figure.supxlabel(time_label, fontsize=10)
    figure.supylabel("frequency (Hz)", fontsize=10)
    save(figure, path)
