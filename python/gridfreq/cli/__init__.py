"""The `gridfreq` command. A command's module imports what is slow inside its `run`."""

import argparse
import logging
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from .. import __version__
from ..runtime.errors import place_in_estimator, sentence
from . import (
    compare,
    conformance,
    demo,
    events,
    grc,
    harmonics,
    info,
    match,
    papers,
    phasors,
    report,
    track,
)
from .terminal import MessageHandler, say

_COMMANDS = (
    track,
    report,
    phasors,
    harmonics,
    events,
    compare,
    match,
    info,
    conformance,
    papers,
    demo,
    grc,
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        say(f"gridfreq: {message} (see {self.prog} --help)")
        sys.exit(2)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="gridfreq", description="Measure power-system frequency, ROCOF, phasors and harmonics."
    )
    parser.add_argument("--version", action="version", version=f"gridfreq {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in _COMMANDS:
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    log = logging.getLogger("gridfreq")
    log.handlers, log.propagate = [MessageHandler()], False
    log.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            if not sys.warnoptions:  # a library's, which say nothing that a user could act on
                warnings.simplefilter("ignore")
            return options.run(options)
    except BrokenPipeError:  # as into `head`: the reader has what it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        return 0
    except Exception as error:
        if not (isinstance(error, ValueError | OSError | ImportError) or place_in_estimator(error)):
            raise
        say(f"gridfreq: {sentence(error)}")
        return 2
    except KeyboardInterrupt:
        return 130
