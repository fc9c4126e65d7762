"""Measure harmonics and THD over time."""

import argparse

from ..methods import HARMONIC_METHODS, Unnamed
from .options import add_input, add_output
from .terminal import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    add_output(parser)
    parser.add_argument(
        "--method",
        choices=HARMONIC_METHODS,
        default=Unnamed("iec"),
        metavar="M",
        help="%(choices)s (default: iec, or a least-squares fit to a capture too short for it)",
    )
    parser.add_argument(
        "--orders", type=int, default=50, metavar="N", help="the highest order (default: 50)"
    )


def run(options: argparse.Namespace) -> int:
    import numpy as np

    from ..analysis import run_harmonics
    from ..blocks.harmonics import MAX_ORDERS
    from ..checks import require_count
    from ..sinks.spectrum_plot import SpectrumSummary, plot_spectra
    from ..sinks.tables import spectrum_columns
    from .diagnosis import require_signal
    from .job import open_job

    orders = require_count("--orders", options.orders, 1, MAX_ORDERS)
    columns = spectrum_columns(orders, options.method == "iec")
    spectrum = SpectrumSummary(options.orders)
    with open_job(options) as job:
        writers = [*job.writers(job.table(columns)), spectrum]
        signal_number = run_harmonics(
            job.source,
            writers,
            method=options.method,
            orders=options.orders,
            realtime=options.realtime,
        )
    require_signal(job, signal_number)
    for line in (*job.heading(), *job.summary.lines("spectra")):
        say(line)
    if job.summary.frequency.count:
        shares = np.nan_to_num(100 * spectrum.rms / spectrum.rms[1])[2:]
        largest = ", ".join(
            f"order {k + 2} {shares[k]:.2f} %" for k in np.argsort(-shares)[:3] if shares[k]
        )
        say(f"THD {np.linalg.norm(shares):.2f} %" + f"; largest: {largest}" * bool(largest))
        if options.plot:
            plot_spectra(spectrum, options.plot, f"{job.title} ({options.method})")
    elif options.plot:
        job.source.recording.warn("no window of it is steady, so there is no plot")
    return job.exit_code(signal_number)
