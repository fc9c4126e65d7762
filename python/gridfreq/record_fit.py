"""One least-squares fit to a capture that is too short to track."""

import numpy as np

from .reports import COVERAGE, FULL_REPORT, Array, Reason, Status

_MOST_POINTS = 4000
_MOST_HARMONICS = 15
_FUNDAMENTAL = range(1, 2)
_FEWEST_CYCLES = 1.2
_LEAST_EXPLAINED = 0.9  # of the AC power
_STEADY = 0.005  # slow residual over amplitude; a jump of about a degree leaves this
_RESOLUTION = 4e-6  # of the frequency, as for the tracker
_JUMP_PLACES = 31
_LIKELY_SCORE = 2.5  # standard errors from which a fitted jump counts in full


def _solve(time: Array, samples: Array, frequency: float, orders: range) -> tuple[Array, Array]:
    """Each phase's peak phasor at time 0, and the residual."""
    turns = np.exp(2j * np.pi * frequency * np.outer(time, orders))
    basis = np.column_stack([turns.real, -turns.imag, np.ones(len(time))])
    weights = np.linalg.lstsq(basis, samples, rcond=None)[0]
    return weights[0] + 1j * weights[len(orders)], samples - basis @ weights


def _best_frequency(
    time: Array, samples: Array, rate: float, nominal: float
) -> tuple[float, range]:
    from scipy.optimize import minimize_scalar

    duration = time[-1] - time[0]
    step = 0.1 / duration
    grid = np.arange(
        max(0.2 * nominal, _FEWEST_CYCLES / duration), min(2 * nominal + step, rate / 3), step
    )
    if len(grid) < 3:
        return np.nan, _FUNDAMENTAL

    def misfit(frequency: float, orders: range) -> float:
        return float((_solve(time, samples, frequency, orders)[1] ** 2).sum())

    best = min(grid, key=lambda frequency: misfit(frequency, _FUNDAMENTAL))
    highest = int(np.clip(min(0.45 * rate / best, len(time) / 6), 1, _MOST_HARMONICS))
    # With even orders too, a model of under three cycles would fit a jump as well.
    orders = range(1, highest + 1, 1 if best * duration >= 3 else 2)
    for stage_orders, reach in ((_FUNDAMENTAL, step), (orders, step / 2)):
        bounds = best - reach, best + reach
        best = minimize_scalar(
            misfit, bounds=bounds, args=(stage_orders,), method="bounded", options={"xatol": 1e-7}
        ).x
    return (best, orders) if best * duration >= _FEWEST_CYCLES else (np.nan, _FUNDAMENTAL)


def _doubts(
    time: Array, model: Array, residual: Array, frequency: float, orders: range, colour: float
) -> tuple[float, float]:
    """The frequency's standard error, and what a drifting offset and the likeliest jump would cost.

    `colour` is how many times denser the residual is near the fundamental than if it were white.
    """
    # The fitted waveform's change for a turn of its phase, less what the other unknowns can do.
    slope = np.gradient(model, time, axis=0) / frequency

    def own_part(change: Array) -> Array:
        return _solve(time, change, frequency, orders)[1].ravel()

    by_frequency, left = own_part(slope * time[:, None]), residual.ravel()
    spare = len(left) - model.shape[1] * (2 * len(orders) + 1) - 1
    noise = np.sqrt(colour * (left @ left) / spare) * (1 + 2 / np.sqrt(spare / colour))

    def score_and_cost(change: Array) -> tuple[float, float]:
        own = own_part(change)
        as_frequency = own @ by_frequency / (by_frequency @ by_frequency)
        own -= as_frequency * by_frequency
        size = abs(own @ left) / (own @ own)
        return size * np.linalg.norm(own), abs(as_frequency) * size

    places = np.linspace(time[0], time[-1], _JUMP_PLACES + 2)[1:-1]
    jump = max(score_and_cost(slope * (time >= place)[:, None]) for place in places)
    drifts = [score_and_cost(np.outer(time, phase)) for phase in np.eye(model.shape[1])]
    costs = (
        cost * min(score / (noise or 1) / _LIKELY_SCORE, 1) ** 2 for score, cost in (jump, *drifts)
    )
    return noise / np.linalg.norm(by_frequency), sum(costs)


def judge_fit(rows: Array, tolerance: float, rate_uncertainty: float, is_clipped: bool) -> None:
    """Add the flags that rest on more than the samples."""
    for row in rows:
        of_rate = rate_uncertainty * row["frequency"]
        row["uncertainty"] += of_rate
        if row["uncertainty"] > tolerance:
            row["status"] |= Status.UNCERTAIN
            row["reason"] = Reason.SAMPLE_RATE if 2 * of_rate > row["uncertainty"] else Reason.NOISE
        if is_clipped:
            row["status"] |= Status.CLIPPED
            row["reason"] = row["reason"] or Reason.CLIP_LEVEL


def fit_record(
    samples: Array,
    sample_rate: float,
    nominal: float,
    report_rate: float,
    start: float = 0,
) -> Array:
    """One report near the middle, or none if the samples hold no sinusoid.

    The model is a fundamental, its harmonics and DC. `start` is the first sample's time after the
    second that the grid begins on. The report is ``disturbed`` unless the waveform is steady.
    """
    factor = max(1, len(samples) // _MOST_POINTS)
    reduced = (
        samples[: len(samples) // factor * factor]
        .reshape(-1, factor, samples.shape[1])
        .mean(axis=1, dtype=float)
    )
    time = (np.arange(len(reduced)) * factor + (factor - 1) / 2) / sample_rate
    is_known = np.isfinite(reduced).all(axis=1)
    time, reduced, rate = time[is_known], reduced[is_known], sample_rate / factor
    if len(time) < 12 or not np.ptp(reduced, axis=0).any():
        return np.empty(0, FULL_REPORT)

    middle = round((start + time.mean()) * report_rate) / report_rate - start
    middle = middle if time[0] <= middle <= time[-1] else time.mean()
    frequency, orders = _best_frequency(time - middle, reduced, rate, nominal)
    if np.isnan(frequency):
        return np.empty(0, FULL_REPORT)
    phasors, residual = _solve(time - middle, reduced, frequency, orders)
    phasor = np.fft.ifft(phasors)[1 % len(phasors)]  # the positive sequence, or the one phase
    power = reduced.var(axis=0).mean()
    if residual.var() > (1 - _LEAST_EXPLAINED) * power or abs(phasor) ** 2 / 2 < 0.2 * power:
        return np.empty(0, FULL_REPORT)

    # Noise averages out over a quarter of a cycle; a jump or a dip does not.
    width = max(1, round(rate / frequency / 4))
    slow = np.convolve(
        residual[:, np.argmax(residual.var(axis=0))], np.ones(width) / width, "valid"
    )
    white = np.diff(residual, axis=0).var() / 2 / width
    if slow.var() > 2 * white + (_STEADY * abs(phasor)) ** 2:
        verdict = Status.DISTURBED, np.nan, Reason.WAVEFORM_BREAK
    else:
        colour = float(np.clip(slow.var() / (residual.var() / width or 1), 0.5, width))
        error, jump = _doubts(
            time - middle, reduced - residual, residual, frequency, orders, colour
        )
        verdict = Status.OK, COVERAGE * error + jump + _RESOLUTION * frequency, Reason.NONE
    magnitude = (
        abs(phasor) / np.sqrt(2) / np.sinc(frequency / rate) * np.sinc(frequency / sample_rate)
    )
    angle = np.angle(phasor * np.exp(-2j * np.pi * nominal * (middle + start)))
    return np.array([(middle, frequency, np.nan, magnitude, angle, *verdict)], FULL_REPORT)
