"""Start GNU Radio Companion with these blocks in its palette."""

import argparse
import os
import shutil
import sys
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="flowgraphs to open")
    parser.add_argument(
        "--print-path",
        action="store_true",
        help="only print the folder of the block definitions, for GRC_BLOCKS_PATH",
    )

    parser.add_argument(
        "--compile",
        action="store_true",
        help="write each flowgraph's script into the current folder, with grcc",
    )


def _blocks_folder() -> Path:
    """In a checkout, or under the prefix or virtual environment that holds this package."""
    for parent in Path(__file__).resolve().parents:
        for folder in (parent / "grc", parent / "share/gnuradio/grc/blocks"):
            if (folder / "gridfreq_tracker.block.yml").is_file():
                return folder
    raise ValueError("the block definitions are not installed beside this package; reinstall it")


def run(options: argparse.Namespace) -> int:
    if options.print_path:
        print(_blocks_folder())
        return 0
    program = "grcc" if options.compile else "gnuradio-companion"
    companion = shutil.which(program)
    if companion is None:
        raise ValueError(f"{program} is not on PATH; apt install gnuradio gir1.2-gtk-3.0")
    # GRC searches no virtual environment, and runs flowgraphs with the Python that started it.
    for name, folder in (
        ("GRC_BLOCKS_PATH", _blocks_folder()),
        ("PYTHONPATH", Path(__file__).parents[3]),
    ):
        others = [
            path
            for path in os.environ.get(name, "").split(os.pathsep)
            if path and path != str(folder)
        ]
        os.environ[name] = os.pathsep.join([str(folder), *others])
    os.execv(
        sys.executable, [sys.executable, companion, *["-o", "."] * options.compile, *options.files]
    )
