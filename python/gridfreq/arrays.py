"""The array functions."""

import os
import signal
from contextlib import closing
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import ArrayLike, DTypeLike

from .analysis import run_harmonics, run_tracking
from .blocks.harmonics import spectrum_layout
from .checks import checked, require_count, require_range
from .methods import HUM, Unnamed
from .records import Phasors, PhasorSurvey
from .reports import REPORT, Array, with_extras
from .runtime.flowgraph import connect_ports, run
from .runtime.python_block import python_block
from .sinks.writer import Collector
from .sources.chunk_source import chunk_source
from .sources.chunks import Chunk
from .sources.inputs import open_input
from .sources.recording import ArrayRecording, Channel
from .sources.selection import Input, InputOptions


def array_input(
    samples: ArrayLike, sample_rate: float, nominal: float | None, clip_level: float
) -> Input:
    array = np.asarray(samples)
    if array.dtype.kind not in "fiu":
        raise ValueError(f"samples must be real numbers, got {array.dtype}")
    if array.ndim != 1 and array.shape[1:] not in ((1,), (3,)):
        raise ValueError(f"samples must have shape (n,) or (n, 3), got {array.shape}")
    if np.ma.is_masked(samples):
        array = np.ma.filled(np.ma.asarray(samples).astype(np.float32), np.nan)
    options = InputOptions(nominal=nominal, sample_rate=sample_rate)
    recording = ArrayRecording(array[:, None] if array.ndim == 1 else array, sample_rate)
    recording.clip_level = require_range("clip_level", clip_level, 0, 1e30)
    return Input(recording, options, list(range(len(recording.channels))))


def pass_on(signal_number: int | None) -> None:
    """A part of the result must not pass for the whole."""
    if signal_number is not None:
        signal.raise_signal(signal_number)


@checked
def track(
    samples: ArrayLike,
    sample_rate: float,
    *,
    nominal: float | None = None,
    profile: str = Unnamed("measurement"),
    method: str | type = "tracker",
    report_rate: float | None = None,
    clip_level: float = 0,
    tolerance: float | None = None,
    uncertainty: bool = False,
    explain: bool = False,
) -> Array:
    """Measure frequency, ROCOF and the phasor over time.

    Parameters
    ----------
    samples : array_like
        ``(n,)``, or ``(n, 3)`` for phases A, B and C. Any unit and level.
    sample_rate : float
        Samples/s.
    nominal : float, optional
        Hz. Detected as 50 or 60 by default.
    profile : {"measurement", "protection", "record"}
        The tracker's class, M or P; or ``record``, which measures up to a cycle from each break and
        each end. That is the default for 40 cycles or fewer, and
        up to 240 at slower report rates.
    method : str or type
        ``tracker``, one of the papers' methods in `METHODS`, a subclass of `python_estimator`, or
        ``hum`` for a microphone's sound, as `hum_tracker`.
    report_rate : float, optional
        Reports/s; one a nominal cycle by default, or 1 for ``hum``.
    clip_level : float
        A sample this large sets ``clipped``; 0 turns the check off.
    tolerance : float, optional
        Hz. A report whose uncertainty is over this is ``uncertain``. By default 0.05, and in
        proportion for a nominal above 60 Hz.
    uncertainty : bool
        Add a last field ``uncertainty`` (Hz): the true frequency is within that of ``frequency`` in
        99 reports of 100.
    explain : bool
        Add a field ``reason``: why each report was flagged (see `Reason`).

    Returns
    -------
    numpy.ndarray
        Fields ``time`` (s), ``frequency`` (Hz), ``rocof`` (Hz/s), ``magnitude`` (RMS), ``angle``
        (rad) and ``status`` (0 when good, see `Status`). Reports start at time 0 and end one
        latency before the samples do.

    Examples
    --------
    >>> samples = gridfreq.Waveform(frequency=50.02).samples(6400, 2)
    >>> reports = gridfreq.track(samples, 6400)
    >>> float(reports["frequency"][reports["status"] == 0].mean().round(4))
    50.02
    """
    if method == HUM and np.shape(samples)[1:] not in ((), (1,)):
        raise ValueError(f"hum takes one channel, of shape (n,), got {np.shape(samples)}")
    row = with_extras(REPORT, *["reason"] * explain, *["uncertainty"] * uncertainty)
    source, collector = array_input(samples, sample_rate, nominal, clip_level), Collector(row)
    options: dict[str, Any] = {"method": method, "profile": profile, "report_rate": report_rate}
    pass_on(run_tracking(source, [collector], tolerance=tolerance, **options).signal_number)
    return collector.rows


@checked
def harmonics(
    samples: ArrayLike,
    sample_rate: float,
    *,
    nominal: float | None = None,
    method: str = Unnamed("iec"),
    orders: int = 50,
    **options: Any,
) -> Array:
    """Measure harmonics and THD over time.

    Parameters
    ----------
    samples : array_like
        ``(n,)``, or ``(n, 3)`` for the quadratic mean of three phases.
    sample_rate : float
        Samples/s.
    nominal : float, optional
        Hz. Detected as 50 or 60 by default.
    method : {"iec", "qsi", "interpolated-dft", "matched-window", "fdi"}
        Unless one is named, a capture too short for ``iec`` gets a least-squares fit.
    orders : int
        The highest order, up to 100.
    **options
        Those of the method's block, such as ``interpolation=1`` for ``qsi``, or ``clip_level``.

    Returns
    -------
    numpy.ndarray
        One row a window: ``time`` (its centre, s), ``frequency`` (Hz), ``thd`` (a ratio),
        ``status``, and by order ``magnitude`` (RMS; order 0 is DC), ``phase`` (rad) and
        ``interharmonic`` (``iec`` only). Orders at or above Nyquist are NaN.

    Examples
    --------
    >>> samples = gridfreq.Waveform(frequency=49.7, harmonics={3: 0.05}).samples(6400, 2)
    >>> float(gridfreq.harmonics(samples, 6400)["magnitude"][:, 3].mean().round(4))
    0.05
    """
    source = array_input(samples, sample_rate, nominal, options.pop("clip_level", 0))
    collector = Collector(spectrum_layout(orders)["row"])
    pass_on(run_harmonics(source, [collector], method=method, orders=orders, **options))
    return collector.rows


@checked
def phasors(
    source: ArrayLike | str | os.PathLike[str],
    sample_rate: float | None = None,
    *,
    nominal: float | None = None,
    channels: str | None = None,
    report_rate: float | None = None,
) -> Phasors:
    """Measure the phasor of every channel, and the sequences of every three-phase set.

    Each is over one cycle of the frequency that the record profile finds. A decaying offset is
    taken out.

    Parameters
    ----------
    source : str or array_like
        A file, such as a COMTRADE record; or samples, ``(n,)`` or ``(n, 3)``.
    sample_rate : float, optional
        Samples/s; a file states its own.
    nominal, report_rate
        As for `track`.
    channels : str, optional
        Of a file, those that give the frequency.

    Returns
    -------
    Phasors
        ``reports`` as from `track`; ``phasors``, a complex RMS array for each channel's name and
        for names such as ``V positive``, ``V negative`` and ``V zero``; ``stretches``; and
        ``status``, by name. Samples have the names ``A``, ``B``, ``C``, ``positive`` and so on.

    Examples
    --------
    >>> samples = gridfreq.Waveform(phases=3, lost_phase=[(0.2, 1)]).samples(4800, 0.4)
    >>> found = gridfreq.phasors(samples, 4800).phasors
    >>> [round(float(abs(found[name][15])), 3) for name in ("A", "C", "positive", "negative")]
    [1.0, 0.0, 0.667, 0.333]
    """
    if isinstance(source, str | os.PathLike):
        chosen = open_input(
            source, InputOptions(channels=channels, nominal=nominal, sample_rate=sample_rate)
        )
    elif sample_rate is None:
        raise ValueError("samples need a sample_rate")
    else:
        chosen = array_input(source, sample_rate, nominal, 0)
        chosen.recording.channels = [Channel(n, "ABC"[n]) for n in range(chosen.phases)]
    with closing(chosen.recording):
        survey = PhasorSurvey(chosen, report_rate)
        pass_on(survey.signal_number)
        values, status = (dict(zip(survey.names, part.T, strict=True)) for part in survey.all())
        return Phasors(survey.reports, values, survey.stretches, status)


def through(samples: ArrayLike, *chain: Any, output: int = 0, dtype: DTypeLike = None) -> Array:
    """Run samples through blocks in series, and return one output of the last.

    A column of `samples` goes to each input of the first block. Each block serves for one call.
    Our blocks tell what their outputs hold. For another's, whose items are not single floats or
    bytes, give `dtype`: an item of 8 bytes may be one complex number or two floats.

    Examples
    --------
    >>> samples = gridfreq.Waveform(frequency=50.5).samples(3200, 1)
    >>> hertz = gridfreq.through(samples, gridfreq.izc(3200), gridfreq.moving_mean(length=64))
    >>> float(hertz[-1].round(3))
    50.5
    """
    from gnuradio import blocks  # slow to import, and nothing else here needs it

    if not chain or any(isinstance(b, type) or not hasattr(b, "to_basic_block") for b in chain):
        raise ValueError("through takes samples and then blocks, such as gridfreq.izc(3200)")
    array = np.asarray(samples)
    if array.dtype.kind not in "fiuc" or array.ndim not in (1, 2):
        raise ValueError(
            f"samples must be numbers in columns, got {array.dtype} of shape {array.shape}"
        )
    columns = array[:, None] if array.ndim == 1 else array
    inputs = chain[0].to_basic_block().input_signature()
    is_complex = inputs.sizeof_stream_item(0) == gr.sizeof_gr_complex
    if array.dtype.kind == "c" and not is_complex:
        raise ValueError(f"{chain[0].name()} takes real samples, but these are complex")
    signature = chain[-1].to_basic_block().output_signature()
    if signature.max_streams() >= 0:
        require_count("output", output, 0, signature.max_streams() - 1)
    size = signature.sizeof_stream_item(output)
    item = _item_type(chain[-1], size) if dtype is None else np.dtype(dtype)

    top, width = gr.top_block("gridfreq"), columns.shape[1]
    source = chunk_source(
        [Chunk(columns)], width, None, item=np.complex64 if is_complex else np.float32
    )
    connect_ports(top, source, chain[0], width)
    if len(chain) > 1:
        top.connect(*chain)
    for port in range(max(output + 1, signature.min_streams())):
        if port != output:
            top.connect((chain[-1], port), blocks.null_sink(signature.sizeof_stream_item(port)))
    sink = _byte_sink(size)
    top.connect((chain[-1], output), sink)
    pass_on(run(top))
    values = np.frombuffer(sink.data, item).astype({"f": float, "c": complex}.get(item.kind, item))
    return values.reshape(-1, size // item.itemsize) if size > item.itemsize else values


def _item_type(block: Any, size: int) -> np.dtype[Any]:
    if size in (1, 4) and not type(block).__name__.endswith(("_to_int", "_ii", "_fi", "_i")):
        return np.dtype(np.uint8 if size == 1 else np.float32)
    if item := getattr(block, "item_type", None):
        return np.dtype(item)
    raise ValueError(f"an item of {block.name()} has {size} bytes; say what they are with dtype=")


class _byte_sink(python_block):
    def __init__(self, size: int) -> None:
        super().__init__("through", [(np.uint8, (size,))], ())
        self.data = bytearray()

    def process(self, inputs: list[Array], outputs: list[Array]) -> int:
        self.data += inputs[0].tobytes()
        self.consume_each(len(inputs[0]))
        return 0
