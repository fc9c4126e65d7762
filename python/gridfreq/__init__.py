"""Power-system frequency, ROCOF, phasors and harmonics for GNU Radio.

Start with `track` for an array, or with the `tracker` block in a flowgraph.
"""

from importlib import import_module
from typing import Any

from .checks import with_advice

__version__ = "0.1.0"

# Names load on first use, so that `gridfreq --help` imports neither GNU Radio nor SciPy.
_PUBLIC = {
    "arrays": "track harmonics phasors through",
    "design.quadratic_forms": "design_quadratic_forms QuadraticForms",
    "methods": "METHODS HARMONIC_METHODS",
    "blocks.prefilters": "butterworth_lowpass chebyshev_lowpass butterworth_bandpass dft_bandpass "
    "matched_filter quantiser resampler",
    "blocks.estimators": "quadratic_forms qqf_small qqf_wide sine_fit dft_phasor positive_sequence "
    "phasor_rotation phase_difference gain_compensated opd izc",
    "blocks.smoothers": "moving_mean one_pole moving_median rocof",
    "methods.chains": "ready_chain",
    "blocks.harmonics": "iec_harmonics qsi_harmonics interpolated_dft_harmonics "
    "matched_window_harmonics fdi_harmonics harmonics_chain",
    "blocks.wrappers": "any_inputs any_outputs at_rate",
    "blocks.python_estimator": "python_estimator",
    "methods.loading": "load_estimator",
    "runtime.errors": "brief_errors",
    "sinks.qt.readout": "readout",
    "sinks.qt.strip_chart": "strip_chart",
    "sinks.qt.harmonics_chart": "harmonics_chart",
    "blocks.interval": "interval",
    "blocks.relay": "relay",
    "logic.relay": "Stage",
    "reports": "REPORT Status status_words Reason",
    "runtime.flowgraph": "run",
    "blocks.tracker": "tracker",
    "blocks.tracker_bank": "tracker_bank",
    "blocks.hum_tracker": "hum_tracker",
    "sources.waveform": "Waveform",
    "sources.test_signal": "test_signal",
    "sources.blocks": "recording_source sound_card_source recording_rate",
    "sinks.log_sinks": "csv_sink interval_sink harmonics_sink event_sink",
    "sources.pps_clock": "pps_clock",
    "sinks.pmu.block": "pmu_sink",
    "sinks.web.block": "web_sink",
}
_HOME = {name: module for module, names in _PUBLIC.items() for name in names.split()}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        value = globals()[name] = getattr(import_module(f".{_HOME[name]}", __name__), name)
    except ImportError as error:
        raise ImportError(with_advice(error)) from error
    return value


def __dir__() -> list[str]:
    return __all__
