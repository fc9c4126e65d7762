"""`gridfreq track` for many files, on this machine's cores or on a Dask cluster."""

import argparse
import copy
import logging
import multiprocessing
import os
import signal
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..checks import InputError, require_count, require_tolerance
from ..reports import ZERO, with_extras
from ..sinks.log_file import LogFile
from ..sinks.tables import TEXT, UNCERTAINTY, Column, TableWriter
from ..sources.inputs import FOLDER_SUFFIXES, files_of
from .job import input_options
from .terminal import progress_bar, say
from .track_job import track_one

_NUMBERS = {
    "duration_s": "%.3f",
    "nominal_hz": "%.6g",
    "good_share": "%.4f",
    "median_hz": "%.5f",
    "min_hz": "%.5f",
    "max_hz": "%.5f",
}
_FORMATS = {"input": TEXT, "result": TEXT, "channels": TEXT, **_NUMBERS, "error": TEXT}
_ROW = with_extras(
    np.dtype([(name, object if format == TEXT else float) for name, format in _FORMATS.items()]),
    "uncertainty",
)


def _find_files(names: list[str], results: Path) -> list[Path]:
    """Folders are searched to any depth, except that of the results."""
    found: list[Path] = []
    for name in names:
        if name == "-" or name.startswith("audio:"):
            raise InputError(f"{name}: a live input cannot be part of a batch")
        if not os.path.isdir(name):
            found.append(Path(name))
            continue
        if Path(name).resolve() == results:
            raise InputError(
                f"{name}: is both an input and the folder for results; name another with -o"
            )
        files = (
            file for file in sorted(Path(name).rglob("*")) if file.suffix.lower() in FOLDER_SUFFIXES
        )
        found += [
            file for file in files if file.is_file() and results not in file.resolve().parents
        ]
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


@contextmanager
def _executor(options: argparse.Namespace, files: int) -> Iterator[Executor]:
    if options.scheduler is None:
        jobs = require_count(
            "--jobs",
            _cores() if options.jobs is None else options.jobs,
            1,
            4096,
        )
        # No flowgraph has run here yet, so a fork is safe, and spares each worker the imports.
        pool = ProcessPoolExecutor(
            min(jobs, files),
            multiprocessing.get_context("fork"),
            signal.signal,
            (signal.SIGINT, signal.SIG_IGN),
        )
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: apt install python3-distributed, or pip install distributed"
        ) from None
    try:
        client = Client(options.scheduler, timeout=10)
    except (OSError, ValueError):
        raise InputError(f"no Dask scheduler answers at {options.scheduler}") from None
    with client:
        yield client.get_executor(pure=False)


def _summary_row(file: Path, future: Future[tuple[dict[str, Any], list[str]]]) -> Any:
    cells: dict[str, Any] = {
        name: "" if _FORMATS.get(name) == TEXT else np.nan for name in _ROW.names or ()
    }
    try:
        measured, warnings = future.result()
    except Exception as error:  # whatever one file does, the rest go on
        cause = str(error).removeprefix(f"{os.path.abspath(file)}: ") or type(error).__name__
        measured, warnings = {"error": cause}, []
        say(f"gridfreq: {file}: {cause}")
    for warning in warnings:
        say(f"gridfreq: warning: {file}: {warning}")
    return np.array([tuple({**cells, **measured, "input": str(file)}.values())], _ROW)


def _cores() -> int:
    """Those that this process may use, where the system tells."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_batch(options: argparse.Namespace) -> int:
    if (
        options.serve_pmu
        or options.realtime
        or options.append
        or options.daily
        or options.output == "-"
    ):
        raise InputError(
            "--serve-pmu, --realtime, --append, --daily and -o - are for a single input"
        )
    input_options(options)
    require_tolerance(options.tolerance)
    results = Path(options.output or "gridfreq-results").resolve()
    if results.is_file():
        raise InputError(f"{options.output}: with several inputs -o must be a folder")
    format = options.format or "csv"
    suffixes = [f".{format}", *([Path(f"plot.{options.plot}").suffix] if options.plot else [])]
    files = _find_files(options.inputs, results)
    stems = _result_stems(files, results, suffixes)

    with _executor(options, len(files)) as executor:
        results.mkdir(parents=True, exist_ok=True)
        futures = []
        for file, stem in zip(files, stems, strict=True):
            own = copy.copy(options)
            own.inputs, own.input, own.output = [], os.path.abspath(file), f"{stem}{suffixes[0]}"
            own.plot = f"{stem}{suffixes[1]}" if options.plot else None
            futures.append(executor.submit(track_file, own))
        summary = results / f"summary{suffixes[0]}"
        table = TableWriter(
            LogFile(summary),
            [Column(name, name, f) for name, f in _FORMATS.items()],
            format,
            [UNCERTAINTY] * options.uncertainty,
        )
        failures = 0
        with progress_bar(len(files), "files") as bar:
            for file, future in zip(files, futures, strict=True):
                row = _summary_row(file, future)
                failures += bool(row["error"][0])
                table.write(row, ZERO)
                bar.update()
        table.close()
    say(f"{len(files) - failures} of {len(files)} files tracked; see {os.path.relpath(summary)}")
    return 2 if failures else 0
