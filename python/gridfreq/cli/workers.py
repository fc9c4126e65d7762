"""Running jobs in processes of their own, or on a Dask cluster."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from multiprocessing import connection
from typing import Any

from ..checks import InputError

#: A job's index with its result or its error, as each ends. Closing it ends those that still run.
Outcomes = Generator[tuple[int, Any], None, None]
_PATIENCE = 10  # seconds


def cores() -> int:
    """Those that this process may use, where the system tells."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _work(function: Callable[[Any], Any], job: Any, pipe: connection.Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        pipe.send(function(job))
    except Exception as error:  # whatever one file does, the rest go on
        pipe.send(InputError(str(error) or type(error).__name__))
    except KeyboardInterrupt:
        pipe.send(InputError("interrupted"))


def in_processes(function: Callable[[Any], Any], jobs: Sequence[Any], most: int) -> Outcomes:
    """A process for each job, so that one which dies takes no other with it."""
    # No flowgraph has run here yet, so a fork is safe, and spares each worker the imports.
    context, waiting = multiprocessing.get_context("fork"), list(enumerate(jobs))[::-1]
    running: dict[Any, tuple[int, Any]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < most:
                index, job = waiting.pop()
                ours, theirs = context.Pipe(duplex=False)
                process = context.Process(target=_work, args=(function, job, theirs))
                process.start()
                theirs.close()
                running[ours] = index, process
            for pipe in connection.wait(running):
                index, process = running.pop(pipe)
                yield index, _outcome(pipe, process)
    finally:
        for _, process in running.values():
            process.terminate()
        for _, process in running.values():
            process.join(2)
            process.kill()


def _outcome(pipe: Any, process: Any) -> Any:
    try:
        return pipe.recv()
    except EOFError:
        process.join()
        cause = signal.strsignal(-process.exitcode) if process.exitcode < 0 else "an error"
        return InputError(f"its worker died ({cause})")
    finally:
        pipe.close()
        process.join()


def connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: apt install python3-distributed, or pip install distributed"
        ) from None
    try:
        client = Client(scheduler, timeout=_PATIENCE)
    except (OSError, ValueError):
        raise InputError(f"no Dask scheduler answers at {scheduler}") from None
    _require_workers(client)
    return client


def _require_workers(client: Any) -> None:
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except Exception:  # its time-out's class depends on the versions
        address = client.scheduler.address
        client.close()
        raise InputError(f"the Dask cluster at {address} has no workers") from None


def on_cluster(function: Callable[[Any], Any], jobs: Sequence[Any], client: Any) -> Outcomes:
    with client:
        executor = client.get_executor(pure=False)
        running = {executor.submit(function, job): index for index, job in enumerate(jobs)}
        while running:
            ended, _ = wait(running, _PATIENCE, FIRST_COMPLETED)
            for future in ended:
                yield running.pop(future), future.exception() or future.result()
            if not ended:
                _require_workers(client)
