"""The page of a log."""

import numpy as np

from ..checks import InputError
from ..reports import is_within_tolerance
from ..sinks.summary import Summary
from ..sinks.trend import ReportTrend
from ..sources.formats.report_log import ReportLog
from .document import PLOTS, document, section
from .panels import curve, frequency_panels, panel, shades


def log_page(log: ReportLog, start: float, stop: float) -> str:
    trend, summary = ReportTrend(), None
    for rows in log.blocks():
        rows = rows[(rows["time"] >= start) & (rows["time"] <= stop)]
        if len(rows):
            sure = rows["frequency"][is_within_tolerance(rows)]
            summary = summary or Summary(float(np.median(sure)) if len(sure) else 50)
            trend.write(rows, log.origin)
            summary.write(rows, log.origin)
    if summary is None:
        raise InputError(f"{log.path}: holds no rows" + " in that span" * (start > 0))
    panels = frequency_panels(trend)
    if np.isfinite(trend.buckets["magnitude_low"]).any():
        panels.append(
            panel("Magnitude", "RMS", [curve(trend, "magnitude", "magnitude")], shaded=True)
        )
    span = [float(trend.buckets["time_low"].min()), float(trend.buckets["time_high"].max())]
    facts = {"Start": log.origin.isoformat()} if log.origin.is_utc else {}
    facts["Span"] = f"{span[0]:.6g} to {span[1]:.6g} s"
    for line in summary.lines():
        name, has_name, value = line.partition(": ")
        facts[name.capitalize() if has_name else "Rows"] = value or name
    return document(
        log.path.name,
        facts,
        [section("Over time", PLOTS)],
        {"span": span, "panels": panels, "shades": shades(trend)},
    )
