"""The instants that stand for before, during and after a record's first disturbance."""

from collections.abc import Sequence

import numpy as np

from ..reports import Array, runs

_CHANGE = 0.1  # of the highest level in a group of channels
_LONGEST_WAIT = 6  # cycles for the fault to become steady


def instants(
    times: Array, levels: Sequence[Array], is_steady: Array, breaks: Array, cycle: float
) -> dict[str, int]:
    """Indexes by caption. `levels` has the magnitudes of each group of channels that is live."""
    known = np.flatnonzero(np.isfinite(np.hstack(levels)).all(axis=1))
    if len(known) == 0:
        return {"Middle": len(times) // 2}

    def nearest(time: float) -> int:
        return int(known[np.argmin(np.abs(times[known] - time))])

    first, last = times[known[[0, -1]]]
    shares = [np.abs(group - group[known[0]]) / (group[known].max() or 1) for group in levels]
    change = np.nan_to_num(np.hstack(shares)).max(axis=1)
    onset = times[change > _CHANGE].min(initial=np.inf)
    # A phasor's window takes in a break gradually. One that changes no level may be a phase jump.
    onset = next((time for time in breaks if np.isinf(onset) or abs(time - onset) < cycle), onset)
    if np.isinf(onset):
        return {"Steady" if is_steady.any() else "Middle": nearest((first + last) / 2)}

    is_near = (times > onset + cycle / 2) & (times < onset + _LONGEST_WAIT * cycle)
    during = nearest(onset + cycle)
    for start, stop in runs(is_near & is_steady):
        # What is steady again at the old levels comes after the fault.
        if (
            is_near[start]
            and is_steady[start]
            and change[start] >= min(change[during] / 2, _CHANGE)
        ):
            during = nearest(min((times[start] + times[stop - 1]) / 2, times[start] + cycle))
            break
    before = nearest(max(onset - 1.5 * cycle, (first + onset - cycle) / 2))
    return {"Before": before, "During": during, "After": nearest(last - cycle / 2)}
