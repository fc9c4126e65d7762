"""Test an estimator against the PMU limits, the field tests and the storm. Exits 1 on a failure."""

import argparse
import itertools
from collections.abc import Iterable, Iterator

from ..checks import require_count
from ..methods import PROFILES
from ..methods.loading import load
from ..runtime.errors import place_in_estimator
from .options import add_method_choice
from .terminal import aligned, progress_bar, say

_QUANTITIES = {"phasor": ("TVE", "phasor"), "frequency": ("frequency",), "rocof": ("ROCOF",)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add_method_choice(add)
    add(
        "--function",
        metavar="FILE.py:NAME",
        help="your function(samples, sample_rate, ...) that returns reports",
    )
    add(
        "--block",
        metavar="FILE.py:NAME",
        help="your factory(sample_rate, ...) that returns a block",
    )
    add = parser.add_argument_group(
        "conditions", "Each takes several values, and every combination runs."
    ).add_argument
    add(
        "--profile",
        nargs="+",
        choices=PROFILES,
        default=PROFILES[:2],
        help=(
            "the class to test against (default: measurement and protection); record is held to "
            "class M's accuracy"
        ),
    )
    add(
        "--nominal",
        nargs="+",
        type=float,
        default=[50],
        metavar="HZ",
        help="50 or 60 (default: 50)",
    )
    add("--sample-rate", nargs="+", type=float, default=[6400], metavar="HZ", help="default: 6400")
    add("--phases", nargs="+", type=int, choices=(1, 3), default=[1], help="default: 1")
    add(
        "--report-rate",
        nargs="+",
        type=float,
        default=[None],
        metavar="N",
        help="default: one a cycle",
    )
    add(
        "--snr",
        nargs="+",
        type=float,
        default=[None],
        metavar="DB",
        help="add white noise this far down",
    )
    add = parser.add_argument
    add(
        "--group",
        choices=("standard", "field", "storm", "all"),
        help="default: all for the tracker with no noise at one report a cycle, else standard. For "
        "other subjects, all leaves out the storm",
    )
    add("--cases", type=int, default=400, metavar="N", help="of the storm (default: %(default)s)")
    add("--seed", type=int, default=0, metavar="N", help="of the storm (default: %(default)s)")
    add(
        "--only",
        nargs="+",
        choices=_QUANTITIES,
        default=list(_QUANTITIES),
        help="for an estimator that does not measure all three",
    )
    add("--json", default="conformance.json", metavar="FILE", help="default: %(default)s")
    add("--html", default="conformance.html", metavar="FILE", help="default: %(default)s")


def run(options: argparse.Namespace) -> int:
    from ..conformance import output, subjects
    from ..conformance.bench import require_rate_suits, run_bench
    from ..conformance.setup import Result, Setup
    from ..conformance.storm import storm_results
    from ..sinks.log_file import require_writable
    from .outputs import require_apart

    name = options.function or options.block or options.method
    require_apart([name.rpartition(":")[0] or "-"], [options.json, options.html])
    files = require_writable(options.json), require_writable(options.html)
    if options.function or options.block:
        subject = (subjects.function_subject if options.function else subjects.block_subject)(
            load(name)
        )
    else:
        subject = subjects.method_subject(name)
    conditions = (
        options.nominal,
        options.sample_rate,
        options.phases,
        options.report_rate,
        options.snr,
        options.profile,
    )
    setups = [
        Setup(
            profile=profile,
            nominal=nominal,
            sample_rate=rate,
            phases=phases,
            snr_db=snr,
            report_rate=nominal if reports is None else reports,
        )
        for nominal, rate, phases, reports, snr, profile in itertools.product(*conditions)
    ]
    left_out = tuple(
        word
        for quantity, words in _QUANTITIES.items()
        if quantity not in options.only
        for word in words
    )

    for setup in setups:  # here, or it would pass for an error of the subject
        require_rate_suits(options.group, setup)
    require_count("--cases", options.cases, 1, 100_000)
    require_count("--seed", options.seed, 0, 2**32)

    def results_of(setup: Setup, group: str) -> list[Result]:
        results = [] if group == "storm" else run_bench(subject, setup, group)
        # The storm draws its own conditions, so once serves for each profile and number of phases.
        is_first = setup is next(
            s for s in setups if (s.profile, s.phases) == (setup.profile, setup.phases)
        )
        if is_first and (group == "storm" or (group == "all" and name == "tracker")):
            results += storm_results(subject, setup, options.cases, options.seed, progress)
        return [result for result in results if not result.quantity.startswith(left_out)]

    def progress(cases: Iterable[int]) -> Iterator[int]:
        with progress_bar(options.cases, "cases") as bar:
            for case in cases:
                yield case
                bar.update()

    runs = []
    for setup in setups:
        is_plain = name == "tracker" and setup.snr_db is None and setup.report_rate == setup.nominal
        try:
            results = results_of(setup, options.group or ("all" if is_plain else "standard"))
        except Exception as error:
            place = place_in_estimator(error) or name
            raise ValueError(f"{place}: {type(error).__name__}: {error}") from error
        if results:
            runs.append((setup, results))
            print(f"{name}: {setup.describe()}")
            print(aligned([output.HEADINGS, *map(output.cells, results)]), end="\n\n", flush=True)

    for file, render in zip(files, (output.as_json, output.as_html), strict=True):
        file.write_text(render(name, runs), "utf-8")
    verdicts = [result.passed for _, results in runs for result in results]
    say(f"{sum(verdicts)} of {len(verdicts)} limits met; wrote {options.json} and {options.html}")
    return 0 if all(verdicts) else 1
