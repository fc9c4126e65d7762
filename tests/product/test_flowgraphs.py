"""The GRC definitions, and every example."""

import json
import os
import runpy
import shutil
import signal
import subprocess
import sys
import time
from unittest import mock

import numpy as np
import pytest
import yaml
from gnuradio import blocks, gr, gridfreq, zeromq
from gnuradio.grc.core.platform import Platform
from gnuradio.gridfreq.reports import Instant
from gnuradio.gridfreq.sources.chunk_source import chunk_source
from gnuradio.gridfreq.sources.chunks import Chunk
from helpers import ROOT, column, python, stock_source, table, tone
from PyQt5 import QtWidgets

EXAMPLES = ROOT / "examples"
DEFINITIONS = [yaml.safe_load(path.read_text()) for path in sorted((ROOT / "grc").glob("*.yml"))]
#: For each Qt example, a chart and what its curves must show.
DISPLAYS = {
    "live_monitor": ("trend", 50.02, 0.02),
    "workbench": ("chart", 50.2, 0.04),
    "three_phase_relay": ("trend", 50, 0.01),
    "harmonic_spectrum": ("chart", 10.37, 0.01),
    "paper_quadratic_forms": ("chart", 60.5, 0.2),
    "paper_sine_fit": ("chart", 50.5, 0.01),
    "paper_phasor_rotation": ("chart", 50.5, 0.01),
    "paper_gain_compensation": ("chart", 60.5, 0.05),
    "paper_opd_izc": ("chart", 50.5, 0.01),
}
HEADLESS = (
    "track_test_signal",
    "soapy_logger",
    "iio_logger",
    "zeromq_logger",
    "iq_file_logger",
    "own_estimator",
    "hum_logger",
)


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scripts")
    subprocess.run(
        ["grcc", "-o", folder, *EXAMPLES.glob("*.grc")],
        check=True,
        capture_output=True,
        env={**os.environ, "HOME": str(folder)},
    )
    assert {path.stem for path in EXAMPLES.glob("*.grc")} == {*DISPLAYS, *HEADLESS}
    return folder


@pytest.fixture(scope="module")
def platform():
    platform = Platform(
        version=gr.version(),
        version_parts=(gr.major_version(), gr.api_version(), gr.minor_version()),
        prefs=gr.prefs(),
    )
    platform.build_library()
    return platform


@pytest.fixture(scope="module")
def application():
    return QtWidgets.QApplication([])


def place(platform, block_id, **parameters):
    graph = platform.make_flow_graph()
    rate = graph.new_block("variable")
    rate.params["id"].set_value("samp_rate")
    rate.params["value"].set_value("4800")
    block = graph.new_block(block_id)
    for name, value in {"id": "placed", **parameters}.items():
        block.params[name].set_value(value)
    graph.rewrite()
    graph.validate()
    return block, [
        message for _, message in block.iter_error_messages() if "not connected" not in message
    ]


def test_every_public_block_has_a_definition():
    def is_block(item):
        return (isinstance(item, type) and hasattr(item, "to_basic_block")) or item in (
            gridfreq.ready_chain,
            gridfreq.harmonics_chain,
        )

    public = {name for name in gridfreq.__all__ if is_block(getattr(gridfreq, name))}
    defined = {definition["id"].removeprefix("gridfreq_") for definition in DEFINITIONS}
    assert public - {"any_outputs", "at_rate"} == defined - {"variable_gridfreq_forms"}


@pytest.mark.parametrize("block_id", [definition["id"] for definition in DEFINITIONS])
def test_a_definition_makes_a_block_with_its_ports_and_callbacks(
    platform, application, wav, tmp_path, monkeypatch, block_id
):
    monkeypatch.chdir(tmp_path)
    needs = {
        "recording_source": {"path": str(wav())},
        "python_estimator": {
            "path": str(EXAMPLES / "my_estimator.py"),
            "class_name": "three_samples",
        },
        "pmu_sink": {"port": "0"},
        "sound_card_source": {"device": "null"},
    }
    block, errors = place(platform, block_id, **needs.get(block_id.removeprefix("gridfreq_"), {}))
    assert errors == []
    owner = mock.Mock()
    names = {"gridfreq": gridfreq, "samp_rate": 4800, "self": owner}
    exec(
        block.templates.render("var_make") or f"self.placed = {block.templates.render('make')}",
        names,
    )
    for callback in block.get_callbacks():
        exec(callback, names)
    if block_id.startswith("variable"):
        assert owner.placed.numerator.shape == (9, 9)
        return
    made = owner.placed.to_basic_block()
    for ports, signature in (
        (block.sinks, made.input_signature()),
        (block.sources, made.output_signature()),
    ):
        sizes = [
            {"byte": 1, "float": 4, "complex": 8}[port.dtype] * port.vlen
            for port in ports
            if port.domain == "stream" and not port.hidden
        ]
        assert sizes == [
            signature.sizeof_stream_item(port) for port in range(signature.max_streams())
        ]


@pytest.mark.parametrize(
    ("block_id", "parameters"),
    [
        ("tracker", {"nominal": "5000"}),
        ("qqf_small", {"nominal": "60.5"}),
        ("butterworth_bandpass", {"low": "90"}),
    ],
)
def test_grc_catches_an_impossible_parameter(platform, block_id, parameters):
    assert " must be " in " ".join(place(platform, f"gridfreq_{block_id}", **parameters)[1])


def test_every_assertion_begins_with_a_sentence():
    assert all(
        check.startswith('${ "') for block in DEFINITIONS for check in block.get("asserts", [])
    )


@pytest.mark.parametrize("name", DISPLAYS)
def test_a_qt_example_shows_the_right_values_at_once(scripts, name):
    result = subprocess.run(
        [sys.executable, ROOT / "tests/run_flowgraph.py", scripts / f"{name}.py", "1.5"],
        capture_output=True,
        text=True,
        check=True,
    )
    chart, value, tolerance = DISPLAYS[name]
    shown = json.loads(result.stdout.splitlines()[-1])
    assert shown[chart] == pytest.approx([value] * len(shown[chart]), abs=tolerance)
    assert "Traceback" not in result.stderr and "gridfreq " not in result.stderr
    assert shown["hidden"] == [0, 0]
    if name == "harmonic_spectrum":
        assert shown["spectrum"][:6] == pytest.approx([0, 5, 0, 6, 0, 5], abs=0.02)


def logged(folder):
    return table((folder / "reports.csv").read_text())


def test_the_headless_flowgraph(scripts, tmp_path):
    subprocess.run([sys.executable, scripts / "track_test_signal.py"], cwd=tmp_path, check=True)
    rows = logged(tmp_path)
    assert column(rows[-50:]) == pytest.approx(49.6, abs=1e-3)
    assert rows[300]["status"] == "disturbed"


@pytest.mark.parametrize(("name", "hertz"), [("iq_file_logger", 50.03), ("own_estimator", 50.2)])
def test_the_examples_that_need_a_file(scripts, tmp_path, monkeypatch, name, hertz):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(EXAMPLES / "make_iq_file.py"))
    shutil.copy(EXAMPLES / "my_estimator.py", tmp_path)
    subprocess.run([sys.executable, scripts / f"{name}.py"], check=True)
    assert len(column(logged(tmp_path))) > 90
    assert column(logged(tmp_path)) == pytest.approx(hertz, abs=5e-3)


def test_a_flowgraph_ends_on_a_bad_setting_with_one_sentence(scripts, tmp_path):
    result = subprocess.run(
        [sys.executable, scripts / "own_estimator.py"], cwd=tmp_path, capture_output=True, text=True
    )
    (line,) = result.stderr.splitlines()
    assert line.startswith("gridfreq estimator: my_estimator.py: cannot be loaded")
    assert result.returncode == 1
    assert (
        "Traceback"
        in python("from gnuradio import gridfreq; gridfreq.brief_errors(); int('x')").stderr
    )


def test_a_flowgraph_whose_log_fails_exits_with_1(scripts, tmp_path):
    (tmp_path / "reports.csv").symlink_to("/dev/full")
    result = subprocess.run(
        [sys.executable, scripts / "track_test_signal.py"], cwd=tmp_path, capture_output=True
    )
    assert (result.returncode, b"No space left" in result.stderr) == (1, True)


def test_the_strip_chart_takes_the_rate_shades_flags_and_draws_the_uncertainty(application):
    samples = gridfreq.Waveform(phase_steps=[(3, 1)], snr_db=45).samples(4800, 4)
    top, chart = gr.top_block(), gridfreq.strip_chart(4800, seconds=2)
    top.connect(stock_source(samples), gridfreq.tracker(4800), chart)
    gridfreq.run(top)
    chart._draw()
    reports = gridfreq.track(samples, 4800, uncertainty=True)[-100:]
    flagged = reports["time"][reports["status"] != 0] - reports["time"][-1]
    assert len(chart.curves[0].getData()[0]) == pytest.approx(100, abs=2)
    assert [*chart.shades.opts["x0"], *chart.shades.opts["x1"]] == pytest.approx(
        flagged[[0, -1]], abs=0.011
    )
    upper = np.nanmax(reports["frequency"] + reports["uncertainty"])
    assert chart.bands[0].path().boundingRect().bottom() == pytest.approx(upper, abs=1e-4)


def test_a_strip_chart_refuses_two_rates(application):
    top, source = gr.top_block(), stock_source(tone(50, 800, 1))
    chart = gridfreq.strip_chart(50, labels=["a", "b"])
    top.connect(source, gridfreq.tracker(800), chart)
    top.connect(source, gridfreq.izc(800), (chart, 1))
    with pytest.raises(ValueError, match="a chart of its own"):
        gridfreq.run(top)


def test_a_display_without_an_application_does_not_abort():
    assert "QT GUI" in python("from gnuradio import gridfreq; gridfreq.readout()").stderr


@pytest.mark.parametrize(("name", "rate"), [("soapy_logger", 250_000), ("iio_logger", 10_000)])
def test_a_hardware_example_with_a_stand_in_for_its_device(
    scripts, tmp_path, monkeypatch, name, rate
):
    monkeypatch.chdir(tmp_path)
    samples = tone(50.1, rate, 1, 0.3)
    if name == "soapy_logger":
        target, stand_in = "gnuradio.soapy.source", blocks.vector_source_c(samples.tolist())
    else:
        target, stand_in = (
            "gnuradio.iio.device_source",
            blocks.vector_source_s((samples * 2**15).astype(int).tolist()),
        )
    with mock.patch(target, return_value=mock.Mock(to_basic_block=stand_in.to_basic_block)):
        runpy.run_path(str(scripts / f"{name}.py"))[name]().run()
    assert column(logged(tmp_path)) == pytest.approx(50.1, abs=1e-3)


def test_the_zeromq_example_on_loopback(scripts, tmp_path):
    start, publisher = (
        Instant(1_800_000_000, 0.0),
        zeromq.pub_sink(4, 1, "tcp://127.0.0.1:0", 100, True),
    )
    log, samples = tmp_path / "reports.csv", tone(50.2, 6400, 60)[:, None]

    def rows():
        return logged(tmp_path) if log.exists() else []

    def chunks():
        """A subscriber misses what is sent before it joins, so every chunk has its time."""
        position, lost_at = 0, None
        while position < len(samples) and (lost_at is None or len(rows()) < lost_at + 100):
            if lost_at is None and len(rows()) > 30:
                position, lost_at = position + 1000, len(rows())
            yield Chunk(samples[position : position + 320], start.plus(position / 6400))
            position += 320
            time.sleep(0.01)

    with subprocess.Popen(
        [sys.executable, scripts / "zeromq_logger.py", "--address", publisher.last_endpoint()],
        cwd=tmp_path,
    ) as process:
        top = gr.top_block()
        top.connect(chunk_source(chunks(), 1, 6400), publisher)
        gridfreq.run(top)
        process.send_signal(signal.SIGTERM)
    found = rows()
    assert "gap" in {row["status"] for row in found}
    last = found[-1]
    seconds = (np.datetime64(last["utc"][:-1]) - start.datetimes(np.zeros(1))[0]) / np.timedelta64(
        1, "s"
    )
    assert np.exp(1j * float(last["angle_rad"])) == pytest.approx(
        np.exp(2j * np.pi * 0.2 * seconds), abs=1e-4
    )


def test_the_scripts(wav, tmp_path):
    subprocess.run(
        [sys.executable, EXAMPLES / "track_recording.py", wav(), tmp_path / "reports.csv"],
        check=True,
    )
    assert column(logged(tmp_path)) == pytest.approx(50.02, abs=1e-4)
    output = subprocess.check_output([sys.executable, EXAMPLES / "load_shedding.py"], text=True)
    # The swing equation reaches 49 Hz at 2.083 s, and the stage waits 0.1 s.
    assert output.startswith(" 2.20 s: 'under 49 Hz'")
    assert output.count("sheds") == 2
