"""Frequency estimators as a quotient of two quadratic forms, and the procedure that designs them.

After Kezunović, Spasojević and Peruničić, *New Digital Signal Processing Algorithms for Frequency
Deviation Measurement*. For the last N samples x, newest first, ``x @ A @ x / (x @ B @ x)`` is the
deviation from nominal in radians a sample.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..checks import require_count, require_range
from ..reports import Array

MAX_WINDOW = 256
MAX_DESIGN_WINDOW = 32

#: An element by name: (k, m), or (k, m, k2, m2) with the partner that cancels it on its
#: anti-diagonal. The default partner is (k + 1, m - 1).
Pattern = Mapping[str, Sequence[int]]

SMALL_PATTERN: dict[str, Pattern] = {
    "numerator": {"a": (0, 2), "b": (0, 3), "c": (0, 7), "d": (0, 12)},
    "denominator": {"e": (0, 2), "f": (0, 3), "g": (0, 7)},
}
WIDE_PATTERN: dict[str, Pattern] = {
    "numerator": {"a": (0, 2), "b": (0, 3), "c": (0, 4, 2, 2)},
    "denominator": {"g": (0, 2), "f": (0, 3), "h": (0, 4, 2, 2)},
}


@dataclass(frozen=True)
class QuadraticForms:
    """Two matrices and the samples a nominal cycle that they are meant for."""

    numerator: Array
    denominator: Array
    samples_per_cycle: int
    coefficients: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_count("samples_per_cycle", self.samples_per_cycle, 4, 100_000)
        matrices = {name: np.asarray(getattr(self, name), float) for name in SMALL_PATTERN}
        for name, matrix in matrices.items():
            is_square = matrix.ndim == 2 and 2 <= len(matrix) == matrix.shape[1] <= MAX_WINDOW
            if not is_square or not np.isfinite(matrix).all() or not matrix.any():
                raise ValueError(
                    f"{name} must be a finite, non-zero square matrix of 2 to {MAX_WINDOW} rows, "
                    f"got shape {matrix.shape}"
                )
        size = max(len(matrix) for matrix in matrices.values())
        for name, matrix in matrices.items():
            object.__setattr__(self, name, np.pad(matrix, (0, size - len(matrix))))

    def error(self, frequency: ArrayLike, nominal: float) -> Array:
        """Estimate minus truth in Hz on a clean tone, with no correction (eq. 12)."""
        hertz_per_radian = self.samples_per_cycle * nominal / (2 * np.pi)
        angle = np.asarray(frequency) / hertz_per_radian
        quotient = _steady_value(self.numerator, angle) / _steady_value(self.denominator, angle)
        return nominal + hertz_per_radian * quotient - np.asarray(frequency)

    def worst_error(self, nominal: float, span: float) -> float:
        """The largest error in Hz within `span` Hz of nominal."""
        return float(np.abs(self.error(nominal + np.linspace(-span, span, 401), nominal)).max())

    def noise_gain(self, nominal: float) -> float:
        """RMS error in Hz for white noise as strong as the signal; it scales with the noise."""
        angle = 2 * np.pi / self.samples_per_cycle
        symmetric = (self.numerator + self.numerator.T) / 2
        spread = np.linalg.norm(symmetric @ _wave(angle, len(symmetric)))
        return float(spread / abs(_steady_value(self.denominator, angle)) * nominal / angle)

    def delay(self) -> float:
        """Samples by which the estimate lags a slow ramp through nominal."""
        lags, slope = np.arange(len(self.numerator)), 1e-7
        angle = 2 * np.pi / self.samples_per_cycle

        def mean_estimate(slope: float) -> float:
            x = np.cos(
                np.arange(0.1, np.pi, np.pi / 8)[:, None] - angle * lags + slope * lags**2 / 2
            )
            with np.errstate(all="ignore"):
                return np.mean((x @ self.numerator * x).sum(1) / (x @ self.denominator * x).sum(1))

        return float(np.nan_to_num((mean_estimate(0) - mean_estimate(slope)) / slope))


def _wave(angle: float, size: int) -> Array:
    return np.exp(1j * angle * np.arange(size))


def _steady_value(matrix: Array, angle: ArrayLike, derivative: int = 0) -> Array:
    """A form's constant part on a unit sinusoid (eq. 11), or its derivative by the angle."""
    lags = np.arange(1 - len(matrix), len(matrix))
    sums = np.array([np.trace(matrix, lag) for lag in lags]) * lags.astype(float) ** derivative
    return np.cos(np.multiply.outer(angle, lags) + derivative * np.pi / 2) @ sums / 2


def _element(name: str, place: Sequence[int], window: int) -> Array:
    """A symmetric matrix whose anti-diagonals all sum to zero (eq. 9)."""
    if len(place) == 2:
        place = (*place, min(place) + 1, max(place) - 1)
    is_inside = len(place) == 4 and all(0 <= index < window for index in place)
    if not is_inside or place[0] + place[1] != place[2] + place[3] or place[0] in place[2:]:
        raise ValueError(
            f"element {name} must be two different places on one anti-diagonal of a window of "
            f"{window}, got {tuple(place)}"
        )
    matrix = np.zeros((window, window))
    matrix[place[0], place[1]], matrix[place[2], place[3]] = 1, -1
    return matrix + matrix.T


def _assemble(
    pattern: Mapping[str, Pattern], values: Mapping[str, float], window: int, per_cycle: int
) -> QuadraticForms:
    numerator, denominator = (
        np.sum([values[name] * _element(name, at, window) for name, at in elements.items()], axis=0)
        for elements in pattern.values()
    )
    return QuadraticForms(numerator, denominator, per_cycle, dict(values))


#: Eq. 16 as printed. It meets four of eq. 14's five conditions.
SMALL_DEVIATION = _assemble(
    SMALL_PATTERN,
    {
        "a": -1.044303503155235,
        "b": 0.52823862829380,
        "c": 0.05,
        "d": 0.01,
        "e": 0.78543321540189,
        "f": -1.05813678372674,
        "g": -0.03443924221845,
    },
    13,
    16,
)
#: Eq. 18.
WIDE_DEVIATION = _assemble(
    WIDE_PATTERN, {"a": 0.5, "b": 0, "c": -0.25, "g": 1, "f": 0, "h": 0}, 5, 8
)


def _null_space(rows: Array) -> Array:
    rows = rows[np.abs(rows).max(axis=1) > 1e-12]
    _, values, vectors = np.linalg.svd(rows / np.linalg.norm(rows, axis=1, keepdims=True))
    return vectors[np.count_nonzero(values > 1e-11) :].T


def _quietest(conditions: Array, noise: Array, scale: Array) -> Array | None:
    """The least noisy solution of `conditions` @ x = 0 with `scale` @ x = 1, if there is one."""
    free = _null_space(conditions)
    along = scale @ free
    if np.linalg.norm(along) < 1e-7 * np.linalg.norm(scale):
        return None
    particular = free @ along / (along @ along)
    rest = free @ _null_space(along[None])
    # Noise does not fix every element; a light pull to zero keeps the others small.
    cost = np.vstack([noise, 0.03 * np.eye(len(scale))])
    return particular - rest @ np.linalg.lstsq(cost @ rest, cost @ particular, rcond=None)[0]


def design_quadratic_forms(
    window: int,
    samples_per_cycle: int,
    *,
    order: int = 2,
    numerator: Pattern | None = None,
    denominator: Pattern | None = None,
    pinned: Mapping[str, float] | None = None,
    reject: Sequence[float] = (),
    flat_denominator: bool = True,
) -> QuadraticForms:
    """Design an estimator by the paper's procedure. Freedom that is left goes to the least noise.

    Parameters
    ----------
    window : int
        Samples, 3 to 32.
    samples_per_cycle : int
    order : int
        The Taylor order to which the quotient equals the deviation: 2 is eq. 17 and 3 is eq. 14.
    numerator, denominator : dict, optional
        The elements that may be non-zero, as in ``{"a": (0, 2), "c": (0, 4, 2, 2)}``: a place and,
        unless it is the next one inwards, the place on its anti-diagonal that cancels it. All
        elements by default.
    pinned : dict, optional
        Values of elements by name. Without any, the denominator is 1 on a unit sinusoid.
    reject : sequence of float
        Modes to ignore, as multiples of nominal: 0 for DC, 3 for the third harmonic, 0.5 for a
        subharmonic.
    flat_denominator : bool
        Whether the denominator's last Taylor term must vanish, as the paper asks. That gains one
        order of accuracy; the paper's own eq. 16 does without.

    Returns
    -------
    QuadraticForms
        The matrices and ``coefficients``, with ``error``, ``worst_error`` and ``noise_gain``.

    Raises
    ------
    ValueError
        If no solution exists, with the requirement that rules it out.
    """
    window = require_count("window", window, 3, MAX_DESIGN_WINDOW)
    angle = 2 * np.pi / require_count("samples_per_cycle", samples_per_cycle, 4, 1024)
    order = require_count("order", order, 1, 8)
    every = [(k, m) for k in range(window) for m in range(k + 2, window)]
    pattern = {
        letter: {f"{letter}{k}_{m}": (k, m) for k, m in every} if given is None else given
        for letter, given in (("a", numerator), ("b", denominator))
    }
    names = [*pattern["a"], *pattern["b"]]
    pinned = dict(pinned or {})
    if len(set(names)) < len(names) or not all(pattern.values()) or not set(pinned) <= set(names):
        raise ValueError(
            "each form needs elements, each element a name of its own, and each pin one of those "
            f"names; got elements {names} and pins {list(pinned)}"
        )
    a, b = (
        [_element(n, at, window) for n, at in elements.items()] for elements in pattern.values()
    )

    def taylor(top: int | None, bottom: int | None) -> Array:
        """The row for A's derivative `top`, over its order, less B's derivative `bottom`."""
        of_a = [0 if top is None else _steady_value(m, angle, top) / max(top, 1) for m in a]
        return np.array(
            of_a + [0 if bottom is None else -_steady_value(m, angle, bottom) for m in b]
        )

    def applied(wave: Array, in_a: float, in_b: float) -> Array:
        """The rows for the real and imaginary parts of a form times a wave."""
        columns = np.array([in_a * m @ wave for m in a] + [in_b * m @ wave for m in b]).T
        return np.vstack([columns.real, columns.imag])

    rows = [taylor(0, None), *(taylor(j, j - 1) for j in range(1, order + 1))]
    requirements = {
        f"Taylor order {order}": np.array(rows + [taylor(None, order)] * flat_denominator)
    }
    for mode in reject:
        wave = _wave(
            require_range("a mode to reject", mode, 0, samples_per_cycle / 2) * angle, window
        )
        requirements[f"rejecting mode {mode:g}"] = np.vstack(
            [applied(wave, 1, 0), applied(wave, 0, 1)]
        )
    # Pins hold as ratios to the largest one, which then sets the scale.
    anchor = max(pinned, key=lambda name: abs(pinned[name]), default="")
    unit = dict(zip(names, np.eye(len(names)), strict=True))
    if pinned:
        size = pinned[anchor]
        requirements["the pinned elements"] = np.array(
            [
                unit[n] - value / size * unit[anchor] if size else unit[n]
                for n, value in pinned.items()
            ]
        )

    conditions = np.empty((0, len(names)))
    met: list[str] = []
    for requirement, rows_of_it in requirements.items():
        conditions = np.vstack([conditions, rows_of_it])
        solution = _quietest(conditions, applied(_wave(angle, window), 1, 0), -taylor(None, 0))
        if solution is not None and requirement == "the pinned elements" and pinned[anchor]:
            share = solution @ unit[anchor]
            is_free = abs(share) > 1e-9 * np.abs(solution).max()
            solution = solution * pinned[anchor] / share if is_free else None
        if solution is None:
            raise ValueError(
                f"no solution: {len(names)} elements cannot meet {requirement}"
                + (f" together with {' and '.join(met)}" if met else "")
                + " and keep a denominator; allow more elements or a longer window, or ask for less"
            )
        met.append(requirement)
    assert solution is not None
    return _assemble(
        pattern, dict(zip(names, solution.tolist(), strict=True)), window, samples_per_cycle
    )
