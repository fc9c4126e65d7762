"""Every public block explains its parameters and refuses a wrong one in a sentence; setters."""

import inspect
import re

import numpy as np
import pytest
from gnuradio import blocks, gridfreq
from gnuradio.gridfreq.logic.relay import Relay
from helpers import tone

BLOCKS = [
    item
    for item in (getattr(gridfreq, name) for name in gridfreq.__all__)
    if isinstance(item, type)
    and {"basic_block", "hier_block2"} & {base.__name__ for base in item.__mro__}
]
NEEDED = {
    "sample_rate": 4800,
    "path": "/dev/null",
    "method": "qsi",
    "numerator": np.eye(3),
    "denominator": np.eye(3),
    "samples_per_cycle": 16,
}


@pytest.mark.parametrize("block", BLOCKS, ids=lambda block: block.__name__)
def test_the_docstring_has_every_parameter_and_the_paper(block):
    listed = re.findall(
        r"\w+", " ".join(re.findall(r"(?m)^    (\S.*)\n(?=        |    \w+ :)", block.__doc__))
    )
    assert {*inspect.signature(block).parameters} <= {*listed}
    is_from_a_paper = block.__module__.endswith("estimators") or block.__name__.endswith(
        "_harmonics"
    )
    assert "References" in block.__doc__ or not is_from_a_paper


@pytest.mark.parametrize("wrong", ["fifty", [1, 2], 1j, np.nan, None, 2**70])
@pytest.mark.parametrize("block", BLOCKS, ids=lambda block: block.__name__)
def test_a_wrong_number_gives_one_sentence(block, wrong):
    parameters = inspect.signature(block).parameters
    needed = {
        name: NEEDED.get(name)
        for name, p in parameters.items()
        if p.default is p.empty and p.kind != p.VAR_KEYWORD
    }
    needed |= {"method": "izc"} if block is gridfreq.ready_chain else {}
    needed |= {"stages": [("under", 49)]} if block is gridfreq.relay else {}
    for name, parameter in parameters.items():
        is_free = (
            name in ("clip_level", "full_scale", "block_below", "least_span") and wrong == 2**70
        )
        if parameter.annotation in (int, float) and not is_free and block is not gridfreq.at_rate:
            with pytest.raises(ValueError) as raised:
                block(**needed | {name: wrong})
            assert re.fullmatch(r".{10,200}", str(raised.value)), name


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gridfreq.csv_sink(""), "file name is empty"),
        (lambda: gridfreq.recording_source(""), "file name is empty"),
        (lambda: gridfreq.csv_sink(None), "path must be text"),
        (lambda: gridfreq.qqf_small(44100), "put a resampler in front"),
        (lambda: gridfreq.relay(("under", 49, 0.2)), "stages must be a list such as"),
        (lambda: gridfreq.tracker(800).set_tolerance("1"), "tolerance must be a number"),
        (lambda: gridfreq.test_signal(800, frequency="50"), "frequency must be a number"),
        (lambda: gridfreq.test_signal(800, dips=1), "dips must be a list"),
        (lambda: gridfreq.track(np.zeros(9), "800"), "sample_rate must be a number"),
        (lambda: gridfreq.through(np.zeros(9), gridfreq.izc), "and then blocks"),
        (lambda: gridfreq.through(np.zeros(9, complex), gridfreq.izc(800)), "takes real samples"),
        (lambda: gridfreq.through(np.zeros(9), blocks.float_to_complex()), "dtype="),
        (lambda: gridfreq.through(np.zeros(9), blocks.float_to_int()), "dtype="),
        (lambda: gridfreq.test_signal(800, frequncy=3), "one of frequency"),
        (lambda: gridfreq.any_inputs(gridfreq.interval(), [0, 9]), "from 0 to 5"),
        (lambda: gridfreq.any_inputs(gridfreq.interval(), [4]), "first input"),
    ],
)
def test_other_mistakes(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_through_knows_two_floats_from_a_complex_number():
    samples = tone(50, 800, 1) + 0.5
    options = {
        "orders": 1,
        "phases": 1,
        "clip_level": 0,
        "frequency_input": False,
        "frequency_delay": 0,
    }
    assert gridfreq.through(samples, gridfreq.iec_harmonics(800, **options))[0] == pytest.approx(
        [0.5, 1], abs=1e-4
    )
    assert gridfreq.through(samples, gridfreq.dft_phasor(800))[-1] == pytest.approx(
        1 + 0j, abs=1e-4
    )
    assert gridfreq.through([1, 2], blocks.float_to_complex(), dtype=np.complex64).tolist() == [
        1,
        2,
    ]


@pytest.mark.parametrize(
    ("name", "setting", "value"),
    [
        ("butterworth_lowpass", "order", 2),
        ("chebyshev_lowpass", "ripple_db", 2),
        ("matched_filter", "cycles", 3.0),
        ("izc", "cycles", 3),
        ("opd", "at_crossings", True),
        ("sine_fit", "window", 9),
        ("gain_compensated", "pool", 3),
        ("fdi_harmonics", "deviation", 3),
        ("tracker", "hold_last_good", True),
    ],
)
def test_a_setter_does_what_the_parameter_does(name, setting, value):
    options = {"frequency_input": False} if name == "fdi_harmonics" else {}
    samples = tone(50.3, 800, 1) + 0.01 * np.random.default_rng(1).standard_normal(800)
    before, changed, made = (
        getattr(gridfreq, name)(800, **options, **more) for more in ({}, {}, {setting: value})
    )
    getattr(changed, f"set_{setting}")(value)
    before, changed, made = (
        gridfreq.through(samples, block).tobytes() for block in (before, changed, made)
    )
    assert changed == made != before


def test_a_stage_that_moves_keeps_its_timer_and_one_that_goes_resets():
    relay, reports = Relay([("under", 49, 1), ("over", 40)]), np.zeros(100, gridfreq.REPORT)
    reports["time"], reports["frequency"] = np.arange(100) / 50, 48
    relay.add(reports[:30], 50)
    relay.set_stages([("under", 48.5, 1)])
    events = relay.add(reports[30:], 50)[1]
    assert [event[:3] for event in events] == [
        (0.6, "reset", "over 40 Hz"),
        (1, "trip", "under 48.5 Hz"),
    ]
