"""One phase for all harmonics: Gauss-Newton steps, with a frequency that walks at random."""

from dataclasses import dataclass

import numpy as np

from ..reports import Array
from .bands import BAND_RATE

RATE = 4  # points a second
_HOLDS = 4, 4, 6, 8, 12, 16, 24, 24  # seconds over which a harmonic's amplitude is held, by step
_LINE_STEPS, _NEAREST_LINE = (0, 3), 0.1  # the latter in Hz
_LEAST_LINE = 0.05  # of the harmonic's power; a fainter line may be its own misfit
_WALKS = 1e-3 * 2 ** np.array([-1.5, -0.7, 0, 0.5, 1, 1.7, 2.5, 3.5])  # Hz in a second
_USUAL_WALK = 1.2e-3
_GAUSSIAN_WIDTH = 2 * np.sqrt(np.pi)  # in standard deviations, for noise


def blurred(values: Array, seconds: float) -> Array:
    from scipy import fft

    count = values.shape[-1]
    size = fft.next_fast_len(count + int(4 * seconds * RATE))
    gain = np.exp(-2 * (np.pi * seconds * fft.fftfreq(size, 1 / RATE)) ** 2)
    result = fft.ifft(fft.fft(values, size) * gain)[..., :count]
    return result if np.iscomplexobj(values) else np.maximum(result.real, 0)


def pooled(values: Array) -> Array:
    """From the bands' rate to that of the points."""
    return values.reshape(*values.shape[:-1], -1, BAND_RATE // RATE).mean(axis=-1)


def turned_back(bands: Array, orders: Array, offsets: Array, times: Array) -> tuple[Array, Array]:
    """The points once a frequency, given at these times, is taken out; and its phase."""
    hertz = np.interp(np.arange(bands.shape[1]) / BAND_RATE, times, offsets)
    phase = 2 * np.pi * np.cumsum(hertz) / BAND_RATE
    return pooled(bands * _rotors(phase, orders)), pooled(phase)


def _rotors(phase: Array, orders: Array) -> Array:
    powers = np.cumprod(np.broadcast_to(np.exp(-1j * phase), (orders.max(), len(phase))), axis=0)
    return powers[orders - 1]


def _smooth(values: Array, weights: Array, walk: float) -> tuple[Array, float, Array]:
    """The likeliest phase, the walk's log marginal likelihood, and Cholesky's factor."""
    from scipy import linalg

    stiffness, count = _stiffness(walk), len(values)
    bands = np.zeros((3, count))
    bands[0, 2:], bands[1, 1:], bands[2] = stiffness, -4 * stiffness, 6 * stiffness
    bands[1, [1, -1]], bands[2, [0, -1]], bands[2, [1, -2]] = (
        -2 * stiffness,
        stiffness,
        5 * stiffness,
    )
    bands[2] += weights + 1e-6
    factor = linalg.cholesky_banded(bands, check_finite=False)
    phase = linalg.cho_solve_banded((factor, False), weights * values, check_finite=False)
    misfit = weights @ (values - phase) ** 2 + stiffness * np.sum(np.diff(phase, 2) ** 2)
    return phase, ((count - 2) * np.log(stiffness) - misfit) / 2 - np.log(factor[2]).sum(), factor


def _stiffness(walk: float) -> float:
    return RATE**3 / (2 * np.pi * walk) ** 2


@dataclass
class PhaseFit:
    """Arrays of two dimensions are by order and point."""

    orders: Array
    phase: Array  #: radians against nominal
    evidence: float
    ratios: Array  #: of each harmonic's carrier to the noise in 1 Hz
    significances: Array  #: of each harmonic, in variances of its mean over the fit
    amplitudes: Array
    noise: Array  #: a point's variance, by order
    expected: Array  #: by point: the signal's power in units of noise
    found: Array  #: what of that is there
    factor: Array
    points: Array  #: less the phase, and less any machine's line
    weights: Array

    @property
    def times(self) -> Array:
        return (np.arange(len(self.phase)) + 0.5) / RATE - 0.5 / BAND_RATE

    @property
    def offsets(self) -> Array:
        """Hz, at each point."""
        return np.gradient(self.phase) * RATE / (2 * np.pi)

    def errors(self, times: Array) -> tuple[Array, Array]:
        """The standard errors of the frequency and of the phase."""
        from scipy import linalg

        places = np.clip(np.rint(times * RATE).astype(int), 2, len(self.phase) - 3)
        probes, each = np.zeros((len(self.phase), 2, len(places))), np.arange(len(places))
        probes[places + 2, 0, each], probes[places - 2, 0, each] = (
            np.array([1, -1]) * RATE / (8 * np.pi)
        )
        probes[places, 1, each] = 1
        flat = probes.reshape(len(self.phase), -1)
        variances = np.sum(flat * linalg.cho_solve_banded((self.factor, False), flat), axis=0)
        frequency, phase = np.sqrt(variances).reshape(2, -1)
        return frequency, phase


def _foreign_lines(
    rest: Array, weights: Array, phase: Array, orders: Array, hum: Array
) -> tuple[Array, Array]:
    """In each band, a machine's steady line in what the hum leaves; and where the two are apart."""
    from scipy import fft

    size, rotors = fft.next_fast_len(2 * rest.shape[1]), _rotors(phase, orders)
    own = orders[:, None] * np.gradient(phase) * RATE / (2 * np.pi)
    middle = np.median(own, axis=1, keepdims=True)
    times = np.arange(rest.shape[1]) / RATE
    rotors = rotors * np.exp(2j * np.pi * middle * times)
    hertz, power = fft.fftfreq(size, 1 / RATE), np.abs(fft.fft(rest / rotors, size)) ** 2
    floor = np.median(power, axis=1)
    power[:, np.abs(hertz) < _NEAREST_LINE] = 0
    lines, is_apart = np.zeros_like(rest), np.ones(rest.shape, bool)
    if len(
        loud := np.flatnonzero(
            power.max(axis=1) > np.maximum(30 * floor, _LEAST_LINE * np.abs(hum).sum(axis=1) ** 2)
        )
    ):
        found = hertz[power[loud].argmax(axis=1), None]
        line = rotors[loud] * np.exp(2j * np.pi * found * times)
        is_apart[loud] = np.abs(own[loud] - middle[loud] - found) > _NEAREST_LINE
        clear = weights[loud] * is_apart[loud]
        slow = blurred(rest[loud] / line * is_apart[loud], 3) / (blurred(clear, 3) + 0.02)
        lines[loud] = slow * line * weights[loud]
    return lines, is_apart


def _common_drift(amplitudes: Array, orders: Array, ratios: Array) -> Array:
    """A slow error of the phase hides in the amplitudes, which it turns all together."""
    shares = (orders * ratios) ** 2 * (ratios > 1)
    turns = np.angle(amplitudes[:, 1:] * amplitudes[:, :-1].conj()) / orders[:, None]
    drift = np.r_[0, np.cumsum(shares @ turns)] / (shares.sum() + 1e-30)
    return drift - drift.mean()


def fit_phase(
    bands: Array, weights: Array, orders: Array, offsets: Array, times: Array
) -> PhaseFit:
    """From a path: `offsets` in Hz at these times."""
    points, start = turned_back(bands, orders, offsets, times)
    weights, column = pooled(weights), orders[:, None]
    correction, walk, spread = np.zeros(len(start)), _USUAL_WALK, weights
    for step, hold in enumerate(_HOLDS):
        turned = points * _rotors(correction, orders)
        if step in _LINE_STEPS:
            rest = turned - blurred(turned, hold) / (blurred(weights, hold) + 1e-9) * weights
            lines, is_apart = _foreign_lines(
                rest, weights, start + correction, orders, turned - rest
            )
            turned, weights = (turned - lines) * is_apart, weights * is_apart
            points, totals = turned / _rotors(correction, orders), weights.sum(axis=1) + 1e-9
        if step in _LINE_STEPS or hold != _HOLDS[step - 1]:
            spread = blurred(weights, hold) + 1e-9
        amplitudes = blurred(turned, hold) / spread
        rest, powers = turned - amplitudes * weights, np.abs(amplitudes) ** 2
        wide = np.sum(np.abs(rest) ** 2, axis=1) / totals + 1e-12
        # A foreign line close by is noise too.
        near = np.sum(np.abs(blurred(rest, 1)) ** 2, axis=1) * _GAUSSIAN_WIDTH * RATE / totals
        noise = np.maximum(wide, near)
        power = np.sum(weights * powers, axis=1) / totals + 1e-30
        by_chance = noise / np.minimum(_GAUSSIAN_WIDTH * hold * RATE * totals / len(start), totals)
        trust = np.maximum(1 - 1.5 * by_chance / power, 0)
        gains = (trust / noise)[:, None]
        products = gains * turned * amplitudes.conj()
        information = np.sum(2 * column**2 * gains * weights * powers, axis=0) + 1e-9
        target = start + correction + np.sum(2 * column * products.imag, axis=0) / information
        if step >= 2:
            target += _common_drift(amplitudes, orders, trust * power / noise * RATE)
        if step % 4 == 1:
            walk = max(
                _WALKS,
                key=lambda w: _smooth(target, information, w)[1] - 8 * np.log(w / _USUAL_WALK) ** 2,
            )
        phase, _, factor = _smooth(target, information, walk)
        correction = phase - start
    # Compressed, so that several faint harmonics outweigh one loud line.
    gain = np.sum(totals * np.log1p(trust * power / noise * RATE)) / RATE
    return PhaseFit(
        orders,
        phase,
        float(gain - min(_stiffness(walk), 1e6) / 2 * np.sum(np.diff(phase, 2) ** 2)),
        trust * power / noise * RATE,
        np.abs(turned.sum(axis=1)) ** 2 / totals / noise,
        amplitudes * np.sqrt(trust)[:, None],
        noise,
        np.sum(gains * weights * powers, axis=0),
        products.real.sum(axis=0),
        factor,
        points * _rotors(correction, orders),
        weights,
    )
