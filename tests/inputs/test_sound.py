import numpy as np
import pytest
from gnuradio import blocks, gr, gridfreq
from gnuradio.gridfreq.checks import InputError
from gnuradio.gridfreq.sources.inputs import open_input
from gnuradio.gridfreq.sources.selection import InputOptions
from helpers import column, command, table, tone

SAMPLES = tone(50.02, 8000, 3, 0.3)


def read(path, **options):
    return np.concatenate(
        [chunk.samples for chunk in open_input(path, InputOptions(**options)).chunks()]
    )


@pytest.mark.parametrize(
    ("format", "subtype", "step"),
    [
        ("WAV", "PCM_U8", 2**-7),
        ("WAV", "PCM_16", 2**-15),
        ("WAV", "PCM_24", 2**-23),
        ("WAVEX", "PCM_32", 1e-7),
        ("WAV", "DOUBLE", 1e-7),
        ("WAV", "ULAW", 0.02),
        ("RF64", "FLOAT", 1e-7),
        ("FLAC", "PCM_24", 2**-23),
    ],
)
def test_every_sample_format_from_a_file_or_a_pipe(wav, format, subtype, step):
    path = wav(name="no suffix", format=format, subtype=subtype)
    assert np.abs(read(path)[:, 0] - SAMPLES).max() <= 1.01 * step
    if format != "FLAC" and subtype != "ULAW":
        piped = command("track", "-", input=path.read_bytes())
        assert piped.stdout.decode() == command("track", path).stdout != ""


@pytest.mark.parametrize(("format", "scale"), [("int16", 2**15), ("float32", 1)])
def test_raw_samples(tmp_path, format, scale):
    data = (np.c_[0 * SAMPLES, SAMPLES] * scale).astype(format).tobytes()
    (tmp_path / "a.raw").write_bytes(data)
    options = "--raw", format, "--sample-rate", 8000, "--channel-count", 2
    output = command("track", tmp_path / "a.raw", *options).stdout
    assert np.allclose(column(table(output)), 50.02, atol=1e-4, rtol=0)
    assert command("track", "-", *options, input=data).stdout.decode() == output


@pytest.mark.parametrize("name", ["a.wav", "a.flac"])
def test_a_truncated_file_gives_what_is_there(wav, caplog, name):
    path = wav(np.tile(SAMPLES, 3), name=name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert 4 < len(read(path)) / 8000 < 4.6
    assert "truncated" in caplog.text


def test_a_wav_whose_recorder_died_before_it_wrote_the_length(wav):
    path = wav()
    data = bytearray(path.read_bytes())
    data[4:8], data[40:44] = (36).to_bytes(4, "little"), bytes(4)
    path.write_bytes(data)
    assert np.allclose(read(path)[:, 0], SAMPLES, atol=1e-4)


def test_default_channels(wav):
    three, noise = (
        tone(50, 8000, 3, 0.3, phases=3),
        0.1 * np.random.default_rng(8).standard_normal(len(SAMPLES)),
    )
    for samples, chosen in (
        (np.c_[noise, SAMPLES], [1]),
        (np.c_[0.001 * SAMPLES, SAMPLES], [1]),
        (np.c_[SAMPLES, SAMPLES, SAMPLES], [0]),
        (np.c_[noise, three], [1, 2, 3]),
        (three[:, ::-1], [0, 2, 1]),
    ):
        assert open_input(wav(samples, subtype="FLOAT"), InputOptions()).columns == chosen


@pytest.mark.parametrize(
    ("channels", "message"),
    [("7", "no channel '7'"), ("0,1", "one channel or three"), ("0,0,1", "three different")],
)
def test_wrong_channels(wav, channels, message):
    with pytest.raises(InputError, match=message):
        read(wav(np.c_[SAMPLES, SAMPLES]), channels=channels)


def test_the_source_block_tags_its_stream_and_can_be_resampled(wav):
    top, sink = gr.top_block(), blocks.vector_sink_f()
    top.connect(gridfreq.at_rate(gridfreq.recording_source(wav(), clock_ppm=100), 1000), sink)
    gridfreq.run(top)
    assert {str(tag.key): str(tag.value) for tag in sink.tags()} == {
        "rx_time": "{0 0}",
        "rx_rate": "1000.1",
    }
    assert np.allclose(sink.data()[20:2900], SAMPLES[160:23200:8], atol=1e-4)


def test_a_wav_whose_length_was_last_written_early(wav, caplog):
    path = wav(subtype="PCM_16")
    data = bytearray(path.read_bytes())
    place = data.index(b"data") + 4
    data[place : place + 4] = (16000).to_bytes(4, "little")
    path.write_bytes(data)
    assert np.abs(read(path)[:, 0] - SAMPLES).max() < 1e-4
    assert "more samples than its header states" in caplog.text


def test_a_chunk_after_the_samples_is_not_read_as_samples(wav):
    path = wav(subtype="PCM_16")
    path.write_bytes(path.read_bytes() + b"LIST" + (8000).to_bytes(4, "little") + b"x" * 8000)
    assert len(read(path)) == len(SAMPLES)
