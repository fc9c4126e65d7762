"""`gridfreq track` for many files, on this machine's cores or on a Dask cluster."""

import argparse
import copy
import logging
import os
import signal
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from ..checks import InputError, require_count, require_tolerance
from ..reports import ZERO, with_extras
from ..sinks.log_file import LogFile
from ..sinks.tables import TEXT, UNCERTAINTY, TableWriter, columns_for, row_for
from ..sources.formats.catalogue import FOLDER_SUFFIXES, files_of, is_for_a_batch, refusal_by_name
from .input_options import input_options
from .terminal import progress_bar, say
from .track_job import track_one
from .workers import Outcomes, connect, cores, in_processes, on_cluster

_NUMBERS = {
    "duration_s": "%.3f",
    "nominal_hz": "%.6g",
    "good_share": "%.4f",
    "median_hz": "%.5f",
    "min_hz": "%.5f",
    "max_hz": "%.5f",
}
_FORMATS = {"input": TEXT, "result": TEXT, "channels": TEXT, **_NUMBERS, "error": TEXT}
_ROW = with_extras(row_for(_FORMATS), "uncertainty")


def _find_files(names: list[str], results: Path) -> list[Path]:
    """Folders are searched to any depth, except that of the results."""
    found: list[Path] = []
    for name in names:
        if name == "-" or name.startswith(("audio:", "serial:")):
            raise InputError(f"{name}: a live input cannot be part of a batch")
        if not os.path.isdir(name):
            found.append(Path(name))
            continue
        if Path(name).resolve() == results:
            raise InputError(
                f"{name}: is both an input and the folder for results; name another with -o"
            )
        files = (file for file in sorted(Path(name).rglob("*")) if file.is_file())
        for file in (file for file in files if results not in file.resolve().parents):
            if is_for_a_batch(file):
                found.append(file)
            elif error := refusal_by_name(file):
                say(f"skipping {error}")
    if not found:
        raise InputError(f"{', '.join(names)}: holds no recordings ({' '.join(FOLDER_SUFFIXES)})")
    unique: dict[frozenset[Path], Path] = {}
    for file in found:  # a pattern names a record twice, by its .cfg and its .dat
        unique.setdefault(frozenset(part.resolve() for part in files_of(str(file))), file)
    return list(unique.values())


def _result_stems(files: list[Path], results: Path, suffixes: list[str]) -> list[Path]:
    """The inputs' own folder structure, with a number where a name is taken."""
    absolute = [Path(os.path.abspath(file)) for file in files]
    common = os.path.commonpath([file.parent for file in absolute])
    taken = {str(part.resolve()) for file in files for part in files_of(str(file))}
    if str(results / f"summary{suffixes[0]}") in taken:
        raise InputError(f"{results}: its summary would overwrite an input; name another with -o")
    taken.add(str(results / f"summary{suffixes[0]}"))
    stems = []
    for file in absolute:
        base = stem = results / file.relative_to(common).with_suffix("")
        count = 1
        while any(os.path.realpath(f"{stem}{suffix}") in taken for suffix in suffixes):
            count += 1
            stem = Path(f"{base}-{count}")
        taken.update(os.path.realpath(f"{stem}{suffix}") for suffix in suffixes)
        stems.append(stem)
    return stems


def track_file(options: argparse.Namespace) -> tuple[dict[str, Any], list[str]]:
    """Runs in a worker. Returns the file's cells in the summary, and its warnings."""
    logging.getLogger("gridfreq").disabled = True  # the parent prints them, in order
    Path(options.output).parent.mkdir(parents=True, exist_ok=True)
    job, signal_number = track_one(options, quiet=True)
    if signal_number is not None:
        raise InputError(f"{options.input}: interrupted")
    source, summary = job.source, job.summary
    values = (
        job.seconds,
        source.nominal,
        summary.good_share,
        summary.frequency.median,
        summary.frequency.minimum,
        summary.frequency.maximum,
    )
    cells = {"result": options.output, "channels": ", ".join(c.name for c in source.channels)}
    numbers = dict(zip(_NUMBERS, values, strict=True), uncertainty=summary.uncertainty.median)
    return {**cells, **numbers}, source.recording.warnings


def _outcomes(options: argparse.Namespace, jobs: list[argparse.Namespace]) -> Outcomes:
    if options.scheduler is not None:
        return on_cluster(track_file, jobs, connect(options.scheduler))
    most = require_count("--jobs", cores() if options.jobs is None else options.jobs, 1, 4096)
    return in_processes(track_file, jobs, most)


def _summary_row(file: Path, outcome: Any) -> Any:
    cells: dict[str, Any] = {
        name: "" if _FORMATS.get(name) == TEXT else np.nan for name in _ROW.names or ()
    }
    if outcome is None:
        cells["error"] = "not done: the batch was stopped"
    elif isinstance(outcome, BaseException):
        cause = str(outcome).removeprefix(f"{os.path.abspath(file)}: ") or type(outcome).__name__
        cells["error"] = cause
        say(f"gridfreq: {file}: {cause}")
    else:
        cells |= outcome[0]
        for warning in outcome[1]:
            say(f"gridfreq: warning: {file}: {warning}")
    return np.array([tuple({**cells, "input": str(file)}.values())], _ROW)


def _summarise(files: list[Path], outcomes: Outcomes, table: TableWriter, name: str) -> int:
    """Writes a row for every file, in their order, however the batch ends. Returns the failures."""
    ended: dict[int, Any] = {}
    errors: list[str] = []

    def write_next() -> None:
        row = _summary_row(files[len(errors)], ended.pop(len(errors), None))
        errors.append(row["error"][0])
        table.write(row, ZERO)

    try:
        with closing(outcomes), progress_bar(len(files), "files") as bar:
            for index, outcome in outcomes:
                ended[index] = outcome
                bar.update()
                while len(errors) in ended:
                    write_next()
    finally:
        while len(errors) < len(files):
            write_next()
        table.close()
        say(f"{errors.count('')} of {len(files)} files tracked; see {name}")
    return len(files) - errors.count("")


def run_batch(options: argparse.Namespace) -> int:
    live = "serve_pmu", "serve_web", "mqtt", "pmu_udp", "realtime", "append", "daily"
    given = [f"--{name.replace('_', '-')}" for name in live if getattr(options, name)]
    if given := given + ["-o -"] * (options.output == "-"):
        raise InputError(f"{given[0]} is for a single input")
    input_options(options)
    require_tolerance(options.tolerance)
    results = Path(options.output or "gridfreq-results").resolve()
    if results.is_file():
        raise InputError(f"{options.output}: with several inputs -o must be a folder")
    format = options.format or "csv"
    suffixes = [f".{format}", *([Path(f"plot.{options.plot}").suffix] if options.plot else [])]
    files = _find_files(options.inputs, results)
    stems = _result_stems(files, results, suffixes)

    jobs = [copy.copy(options) for _ in files]
    for own, file, stem in zip(jobs, files, stems, strict=True):
        own.inputs, own.input, own.output = [], os.path.abspath(file), f"{stem}{suffixes[0]}"
        own.plot = f"{stem}{suffixes[1]}" if options.plot else None
    outcomes = _outcomes(options, jobs)
    results.mkdir(parents=True, exist_ok=True)
    summary = results / f"summary{suffixes[0]}"
    columns = columns_for(_FORMATS)
    table = TableWriter(LogFile(summary), columns, format, [UNCERTAINTY] * options.uncertainty)
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return 2 if _summarise(files, outcomes, table, os.path.relpath(summary)) else 0
    finally:
        signal.signal(signal.SIGTERM, before)
