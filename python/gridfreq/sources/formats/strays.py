"""What one pass over a table has skipped."""

from dataclasses import dataclass, field

from ..recording import Recording
from .text.rows import LONGEST_FOOTER


@dataclass
class Strays:
    place: str  #: "line" or "row"
    count: int = 0
    first: tuple[int, str] | None = None  #: its number, and what is wrong with it
    run_headings: list[int] = field(default_factory=list)  #: places where a simulator's run begins

    def add(self, number: int, cause: str) -> None:
        self.count += 1
        self.first = min(self.first or (number, cause), (number, cause))

    def require_few(self, owner: Recording, rows: int, at_end: bool) -> None:
        if self.first and self.count > (
            min(rows, rows / 2 + LONGEST_FOOTER) if at_end else rows + 10_000
        ):
            raise owner.error(
                f"is mostly broken, with {self.count} {self.place}s that are no part of its table; "
                f"the first is {self.place} {self.first[0]}: {self.first[1]}"
            )

    def report(self, owner: Recording) -> None:
        if self.first:
            owner.warn(
                f"skipped {self.count} stray "
                f"{self.place}{'s; the first is' if self.count > 1 else ','} "
                f"{self.place} {self.first[0]}: {self.first[1]}"
            )
