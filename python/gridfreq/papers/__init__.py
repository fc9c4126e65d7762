"""The five papers' experiments, run through the real blocks."""

from . import asnin_frequency, asnin_harmonics, kezunovic, lecture, micheletti, park

#: Each has a TITLE, and a rerun() that returns its findings and a figure.
PAPERS = {
    "quadratic-forms": kezunovic,
    "sine-fit": micheletti,
    "phasor-rotation": lecture,
    "gain-compensation": park,
    "opd-and-izc": asnin_frequency,
    "harmonics": asnin_harmonics,
}
