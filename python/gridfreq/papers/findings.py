"""A published figure beside ours."""

from collections.abc import Sequence
from typing import NamedTuple

HEADINGS = ("experiment", "published", "ours")
CURVE = "a curve"  # the paper draws the result and states no figure
UNSTATED = "-"


class Finding(NamedTuple):
    experiment: str
    published: str
    ours: float

    def cells(self) -> tuple[str, str, str]:
        return self.experiment, self.published, f"{self.ours:.3g}"


def as_markdown(name: str, title: str, findings: Sequence[Finding]) -> str:
    rows = [HEADINGS, ("---",) * len(HEADINGS), *(finding.cells() for finding in findings)]
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return f"### {title}\n\n{table}\n\n![The experiments' figures]({name}.png)\n"
