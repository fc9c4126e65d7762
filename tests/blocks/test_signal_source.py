import numpy as np
import pytest
from gnuradio import blocks, gr, gridfreq
from scipy.signal import hilbert

RATE = 4000


def generate(block, ports):
    top, sinks = gr.top_block(), [blocks.vector_sink_f() for _ in range(ports)]
    for port, sink in enumerate(sinks):
        top.connect((block, port), sink)
    gridfreq.run(top)
    return [np.array(sink.data()) for sink in sinks]


def test_the_true_frequency_is_that_of_the_samples():
    source = gridfreq.test_signal(
        RATE,
        duration=3,
        phases=3,
        ramps=[(0.5, 1, 4)],
        frequency_steps=[(2, -1)],
        phase_modulation=(0.1, 3),
    )
    *phases, truth = generate(source, 4)
    turning = np.unwrap(np.angle(np.exp(2j * np.pi / 3 * np.arange(3)) @ phases))
    assert np.abs(np.diff(turning) * RATE / (2 * np.pi) - truth[:-1]).max() < 0.003
    assert truth[-1] == pytest.approx(51, abs=0.01)


def test_distortion_and_noise_have_their_stated_sizes():
    fields = {
        "magnitude": 10,
        "harmonics": {3: 0.05},
        "interharmonics": {85: 0.02},
        "dc": 0.1,
        "snr_db": 40,
    }
    (samples,) = generate(gridfreq.test_signal(RATE, duration=10, **fields), 1)
    spectrum = np.abs(np.fft.rfft(samples)) / len(samples) * np.sqrt(2)
    assert spectrum[[0, 500, 1500, 850]] == pytest.approx([2, 10, 0.5, 0.2], abs=0.003)
    assert np.linalg.norm(np.delete(spectrum, [0, 500, 1500, 850])) == pytest.approx(0.1, rel=0.02)
    again, other = (
        generate(gridfreq.test_signal(RATE, duration=10, seed=seed, **fields), 1)[0]
        for seed in (0, 1)
    )
    assert (again == samples).all()
    assert (other != samples).any()


def test_dips_and_steps_shape_the_envelope():
    (samples,) = generate(
        gridfreq.test_signal(
            RATE, duration=4, dips=[(1, 2, 0.2)], magnitude_steps=[(3, 1.1)], phase_steps=[(3, 1)]
        ),
        1,
    )
    analytic = hilbert(samples)[RATE // 2 :: RATE] / np.sqrt(2)
    assert analytic == pytest.approx([1, 0.2, 1, 1.1 * np.exp(1j)], abs=0.01)


def test_a_new_frequency_keeps_the_phase():
    source, sink, top = (
        gridfreq.test_signal(RATE, duration=0.6, realtime=True),
        blocks.vector_sink_f(),
        gr.top_block(),
    )
    top.connect(source, sink)
    top.start()
    while len(sink.data()) < 500:
        pass
    source.set("frequency", 43.7)
    top.wait()
    samples = np.array(sink.data())
    assert np.abs(np.diff(samples)).max() <= np.sqrt(2) * 2 * np.pi * 50 / RATE
    assert np.allclose(
        samples[-98:] + samples[-100:-2],
        2 * np.cos(2 * np.pi * 43.7 / RATE) * samples[-99:-1],
        atol=1e-5,
    )


@pytest.mark.parametrize(
    "fields",
    [
        {"frequency": 3000},
        {"phases": 2},
        {"harmonics": {41: 0.1}},
        {"ramps": [(1, 2)]},
        {"dips": [(2, 1, 0)]},
        {"magnitude": float("nan")},
    ],
)
def test_an_impossible_parameter_is_named(fields):
    with pytest.raises(ValueError, match="must"):
        gridfreq.test_signal(RATE, **fields)
