"""Source blocks for recordings and sound cards."""

import os
from collections.abc import Sequence
from contextlib import closing
from typing import Any

from ..checks import checked, require_choice
from .chunk_source import chunk_source
from .inputs import open_input, open_recording
from .selection import InputOptions
from .timing.pacing import paced


@checked
class recording_source(chunk_source):
    """Any input that the command line takes, with ``rx_time`` and ``rx_rate`` tags.

    Parameters
    ----------
    path : str
        A sound file, a COMTRADE record, a table, an array, raw samples, ``-``, ``audio:DEVICE`` or
        ``serial:DEVICE``.
    channels : str or sequence, optional
        One or three, by name or number. By default the first live three-phase set of voltages,
        else the best single one.
    phases : {1, 3}, optional
        The outputs that the flowgraph expects; 1 takes the first of a default set.
    realtime : bool
        Pace a file by the clock.
    **options
        The parameters below.
    sample_rate : float, optional
        Samples/s, only where the input has none, or a wrong one.
    raw : {"int16", "float32", ...}, optional
        The format of headerless samples, with `channel_count` of them interleaved.
    clock_ppm : float
        How much too fast the sampling clock ran.
    measure_clock : bool
        For live input: measure that against the system's clock, and correct it.
    scale : float, optional
        Volts for one unit of the input, such as a sound card's full scale.
    pps : str or int, optional
        A channel to give as one more output, for a `pps_clock`.
    baud : int
        Of ``serial:DEVICE``.
    reconnect : bool
        Wait for a card or a port that has gone, and go on after a gap.

    Attributes
    ----------
    sample_rate, nominal, clip_level, phases
        What to give the tracker.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        channels: str | Sequence[str | int] | None = None,
        phases: int | None = None,
        realtime: bool = False,
        **options: Any,
    ) -> None:
        chosen = self._input = open_input(path, InputOptions(channels=channels or None, **options))
        if phases is not None and require_choice("phases", phases, (1, 3)) != chosen.phases:
            if phases == 3 or channels:
                chosen.recording.close()
                raise chosen.recording.error(
                    f"{phases} phase(s) are wanted, but the channels chosen are {chosen.phases}"
                )
            chosen.columns = chosen.columns[:1]
        self.phases, self.nominal = len(chosen.columns), chosen.nominal
        # For a `pps_clock` to follow, the pulse is one more output, and not used here.
        chosen.columns, chosen.pulse_columns = chosen.columns + chosen.pulse_columns, []
        self.clip_level = chosen.clip_level
        chunks = paced(chosen.chunks(), chosen.sample_rate) if realtime else chosen.chunks()
        super().__init__(
            chunks,
            len(chosen.columns),
            chosen.sample_rate,
            type(self).__name__,
            len(chosen.columns) - self.phases,
        )

    def __del__(self) -> None:
        if "_input" in vars(self):
            self._input.recording.close()


@checked
class sound_card_source(recording_source):
    """An ALSA device, stamped with the system's time. An overrun becomes a gap.

    Parameters
    ----------
    sample_rate : float
        Samples/s. A card that does not have this rate is an error, which names the one it has.
    device : str
        As ``arecord -L`` lists it.
    channels : str or sequence of int
        One or three, counted from 0.
    **options
        Those of `recording_source`.
    """

    def __init__(
        self,
        sample_rate: float = 48000,
        *,
        device: str = "default",
        channels: str | Sequence[int] = "0",
        **options: Any,
    ) -> None:
        # A stated nominal spares the wait for one that nothing here uses.
        options.setdefault("nominal", 50)
        super().__init__(f"audio:{device}", channels=channels, sample_rate=sample_rate, **options)
        if self.sample_rate != sample_rate:
            self._input.recording.close()
            raise self._input.recording.error(f"set the sample rate to {self.sample_rate:g}")


def recording_rate(path: str | os.PathLike[str], **options: Any) -> float:
    """A recording's samples/s, for a GRC variable."""
    with closing(open_recording(path, InputOptions(**options))) as recording:
        return recording.sample_rate
