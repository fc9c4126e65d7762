"""Rerun the five papers' experiments, and print each published figure beside ours."""

import argparse
from pathlib import Path

from .terminal import aligned, say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        default="gridfreq-papers",
        metavar="FOLDER",
        help="for the figures and table.md (default: %(default)s)",
    )


def run(options: argparse.Namespace) -> int:
    from ..papers import PAPERS
    from ..papers.findings import HEADINGS, as_markdown
    from ..sinks.plot import save

    folder = Path(options.output)
    folder.mkdir(parents=True, exist_ok=True)
    sections = []
    for name, paper in PAPERS.items():
        findings, figure = paper.rerun()
        save(figure, folder / f"{name}.png")
        print(
            paper.TITLE,
            aligned([HEADINGS, *(finding.cells() for finding in findings)]),
            sep="\n",
            end="\n\n",
            flush=True,
        )
        sections.append(as_markdown(name, paper.TITLE, findings))
    (folder / "table.md").write_text("\n".join(sections), "utf-8")
    say(f"wrote the figures and table.md to {folder}")
    return 0
