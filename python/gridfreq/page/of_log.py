"""The page of a log."""

import math

import numpy as np

from ..checks import InputError
from ..logic.log_statistics import LogStatistics
from ..reports import GRIDS, is_within_tolerance
from ..sinks.plot import INK
from ..sinks.summary import Summary
from ..sinks.trend import ReportTrend
from ..sources.formats.report_log import LogSeries
from .document import PLOTS, document, packed, section, table
from .panels import curve, frequency_panels, panel, shades

_BARS, _MOST_POINTS = 80, 4000


def _duration(seconds: float) -> str:
    size, unit = next(
        ((n, unit) for n, unit in ((86400, "days"), (3600, "h"), (60, "min")) if seconds > 2 * n),
        (1, "s"),
    )
    return f"{seconds / size:.4g} {unit}"


def _histogram(statistics: LogStatistics) -> str:
    offsets, counts = np.array(sorted(statistics.millihertz.items())).T
    shares = np.cumsum(counts) / counts.sum()
    low, high = offsets[np.searchsorted(shares, (1e-4, 1 - 1e-4))] + np.array([-2, 3])
    width = math.ceil((high - low) / _BARS)
    heights, edges = np.histogram(
        offsets, np.arange(low, high + width, width) - 0.5, weights=counts
    )
    bar = 600 / len(heights)
    bars = (
        f'<rect x="{n * bar:.1f}" y="{150 - size:.1f}" width="{0.9 * bar:.1f}" '
        f'height="{size:.1f}"/>'
        for n, size in enumerate(150 * heights / heights.max())
    )
    labels = (
        f'<text x="{x:.0f}" y="166" text-anchor="middle" '
        f'font-size="11">{statistics.nominal + offset / 1e3:.3f} Hz</text>'
        for x, offset in zip(
            np.linspace(0, 600, 7), np.linspace(edges[0], edges[-1], 7), strict=True
        )
    )
    return (
        '<svg viewBox="-35 0 670 172" style="width:760px" role="img"><g '
        f'fill="{INK}">{"".join(bars)}</g>{"".join(labels)}</svg>'
        f'<p class="hint">Bars of {width} mHz, over the middle 99.98 % of the good rows.</p>'
    )


def _verdict(statistics: LogStatistics) -> str:
    verdict = statistics.verdict()
    if verdict.means == 0:
        return "no verdict: the log holds no 10 s mean"
    return (
        f"{'met' if verdict.is_met else 'NOT met'} in this log: "
        f"{100 * verdict.within_narrow:.3f} % of {verdict.means} means "
        f"over 10 s are within 1 % (99.5 % of a year must be), and {verdict.outside_wide} are "
        "outside -6 to +4 %"
    )


def log_page(series: LogSeries, start: float, stop: float, nominal: float | None) -> str:
    trend, summary, statistics = ReportTrend(), None, None
    for rows in series.blocks():
        rows = rows[(rows["time"] >= start) & (rows["time"] <= stop)]
        if len(rows):
            sure = rows["frequency"][is_within_tolerance(rows)]
            median = float(np.median(sure)) if len(sure) else math.nan
            own = nominal or min((*GRIDS, 16.7, 400), key=lambda grid: abs(median / grid - 1))
            summary = summary or Summary(own)
            if statistics is None or not statistics.millihertz:  # a log may begin with no signal
                statistics = statistics or LogStatistics(own)
                statistics.nominal = own
            statistics.add(rows, series.origin, series.step)
            for writer in (trend, summary):
                writer.write(rows, series.origin)
    name = series.logs[0].path.name + f" and {len(series.logs) - 1} more" * (len(series.logs) > 1)
    if summary is None or statistics is None:
        raise InputError(f"{name}: holds no rows" + " in that span" * (start > 0))
    statistics.finish(series.step)

    def when(time: float) -> str:
        return (
            series.origin.plus(time).isoformat()[:21] + "Z"
            if series.origin.is_utc
            else f"{time:.2f} s"
        )

    span = [float(trend.buckets["time_low"].min()), float(trend.buckets["time_high"].max())]
    facts = {"Span": f"{when(span[0])} to {when(span[1])}, {_duration(span[1] - span[0])}"}
    for line in summary.lines("rows"):
        key, has_key, value = line.partition(": ")
        facts[key.capitalize() if has_key else "Rows"] = value or key
    facts["Availability"] = (
        f"{100 * statistics.availability:.3f} % of the time is covered by good rows"
    )
    panels, sections = frequency_panels(trend), []
    if np.isfinite(trend.buckets["magnitude_low"]).any():
        panels.append(
            panel("Magnitude", "RMS", [curve(trend, "magnitude", "magnitude")], shaded=True)
        )
    if len(statistics.bins):
        errors, every = statistics.time_errors(), math.ceil(len(statistics.bins) / _MOST_POINTS)
        facts["Grid time error"] = (
            f"{errors[-1]:+.3f} s gained by a {statistics.nominal:g} Hz mains clock while measured"
        )
        facts["EN 50160 frequency"] = _verdict(statistics)
        times = statistics.bins["low_time"][::every]
        gained = {
            "name": "gained",
            "colour": INK,
            "t": packed(times, "<f8"),
            "y": packed(errors[::every]),
        }
        panels.append(panel("Grid time error", "s", [gained]))
        found = statistics.excursions(10)
        cells = [
            (when(time), f"{hertz:.4f}", f"{1e3 * (hertz - statistics.nominal):+.0f}")
            for time, hertz in found
        ]
        sections += [
            section("Histogram", _histogram(statistics)),
            section(
                "Largest excursions",
                table(
                    ("when", "frequency (Hz)", "from nominal (mHz)"),
                    cells,
                    [(t - 600, t + 600) for t, _ in found],
                ),
            ),
        ]
    if outages := statistics.outages:
        cells_of_outages = [(when(time), _duration(length)) for length, time in outages]
        sections.append(
            section("Longest spans with no good row", table(("from", "for"), cells_of_outages))
        )
    epoch = sum(series.origin) if series.origin.is_utc else None
    plots = {"span": span, "panels": panels, "shades": shades(trend), "epoch": epoch}
    return document(name, facts, [section("Over time", PLOTS), *sections], plots)
