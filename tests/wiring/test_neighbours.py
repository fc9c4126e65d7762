"""Every block beside each neighbour that it can have, as .grc files with default parameters."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
import soundfile
import yaml
from helpers import ROOT, column, table, tone

HERTZ, RATE = 50.2, 48000
FLOAT = {"type": "float"}


def ours(names):
    return {name: (f"gridfreq_{name}", {}) for name in names.split()}


def sources(seconds):
    """Each has only what it needs for this signal. The files' rate is not the flowgraph's."""
    return {
        "test": [
            (
                "gridfreq_test_signal",
                {"frequency": HERTZ, "magnitude": 0.5, "duration": seconds, "realtime": False},
            )
        ],
        "recording": [("gridfreq_recording_source", {"path": "mains.wav"})],
        "card": [
            ("gridfreq_sound_card_source", {"device": "fake"}),
            # Longer, since a reader that a hundred threads starve for long may report a gap.
            ("blocks_head", {**FLOAT, "num_items": 2 * RATE * seconds}),
        ],
        "wav": [("blocks_wavfile_source", {"file": "mains.wav", "repeat": False})],
        "raw": [("blocks_file_source", {**FLOAT, "file": "mains.f32", "repeat": False})],
        "wave": [
            ("analog_sig_source_x", {**FLOAT, "freq": HERTZ, "amp": 0.5}),
            ("blocks_head", {**FLOAT, "num_items": RATE * seconds}),
        ],
    }


PREFILTERS = ours(
    "butterworth_lowpass chebyshev_lowpass butterworth_bandpass dft_bandpass "
    "matched_filter quantiser resampler"
) | {
    "low_pass": (
        "low_pass_filter",
        {"type": "fir_filter_fff", "decim": 10, "cutoff_freq": 500, "width": 1000},
    ),
    "rational": ("rational_resampler_xxx", {"type": "fff", "interp": 2, "decim": 15}),
}
ESTIMATORS = ours(
    "tracker ready_chain qqf_small qqf_wide quadratic_forms sine_fit phasor_rotation "
    "phase_difference gain_compensated opd izc"
) | {
    "own": (
        "gridfreq_python_estimator",
        {"path": str(ROOT / "examples/my_estimator.py"), "class_name": "three_samples"},
    )
}
SMOOTHERS = ours("moving_mean one_pole moving_median") | {
    "keep": ("blocks_keep_one_in_n", {**FLOAT, "n": 2}),
}
PARTS = PREFILTERS | ESTIMATORS | SMOOTHERS
#: 44100 samples/s is no multiple of what the first three need, and a raw file tells no rate.
REFUSED = {
    ("wav", "qqf_small"): "48000, but the input comes at 44100",
    ("wav", "qqf_wide"): "multiple of 400 samples/s, got 44100; put a resampler in front",
    ("wav", "quadratic_forms"): "quadratic_forms: its sample rate is set to 48000",
    ("raw", "low_pass", "izc"): "set the sample rate of izc to 4800,",
    ("raw", "rational", "izc"): "set the sample rate of izc to 6400,",
}

CHAINS = {
    "sources": [(s, e) for s in sources(0) for e in ESTIMATORS]
    + [(s, p, "izc") for s in sources(0) for p in PREFILTERS],
    "prefilters": [("test", p, e) for p in PREFILTERS for e in ESTIMATORS],
    # The stock filters here are designed for the flowgraph's rate, so they come first.
    "two_prefilters": [
        ("test", p, q, "izc")
        for p in PREFILTERS
        for q in PREFILTERS
        if PREFILTERS[q][0].startswith("gridfreq")
    ],
    "smoothers": [("raw", "resampler", e, s) for e in ESTIMATORS for s in SMOOTHERS]
    + [("raw", "izc", s, t) for s in SMOOTHERS for t in SMOOTHERS],
}
FEEDERS = [("test", "resampler", e) for e in ESTIMATORS] + [
    ("test", "resampler", "izc", s) for s in SMOOTHERS
]


class Graph:
    def __init__(self, name, seconds=1, generate="no_gui"):
        self.name, self.seconds, self.generate = name, seconds, generate
        self.blocks, self.wires = {}, []
        self.add("samp_rate", "variable", {"value": RATE})

    def add(self, name, block_id, parameters, after=None, port="0"):
        if name not in self.blocks:
            self.blocks[name] = block_id, {key: str(value) for key, value in parameters.items()}
            self.wires += [[after, port, name, port]] * bool(after)
        return name

    def chain(self, names):
        """Chains that begin alike share those blocks. Returns the last one's name."""
        last = None
        for index, block in enumerate(sources(self.seconds)[names[0]]):
            last = self.add(f"{names[0]}{index}", *block, last)
        for name in names[1:]:
            last = self.add(f"{last}_{name}", *PARTS[name], last)
        return last

    def sink(self, kind, after, port="0", **parameters):
        name = f"{after}_{kind}"
        path = {"path": f"{self.name}_{name}.csv"} if kind.endswith("_sink") else {}
        return self.add(name, f"gridfreq_{kind}", path | parameters, after, port)

    def save(self, folder):
        states = {"coordinate": [0, 0], "rotation": 0, "state": "enabled"}
        options = {"id": self.name, "generate_options": self.generate, "run_options": "run"}
        content = {
            "options": {"parameters": options, "states": states},
            "blocks": [
                {"name": name, "id": block_id, "parameters": parameters, "states": dict(states)}
                for name, (block_id, parameters) in self.blocks.items()
            ],
            "connections": self.wires,
            "metadata": {"file_format": 1},
        }
        (folder / f"{self.name}.grc").write_text(yaml.safe_dump(content))


def graphs():
    for name, chains in CHAINS.items():
        yield (graph := Graph(name))
        for chain in chains:
            graph.sink("csv_sink", graph.chain(chain))
    yield (graph := Graph("sinks", 10))
    for last in map(graph.chain, FEEDERS):
        graph.sink("interval_sink", graph.sink("interval", last))
        graph.sink("event_sink", graph.sink("relay", last, stages=[("over", 50.1, 1)]), "events")
        graph.add(f"{last}_pmu", "gridfreq_pmu_sink", {"port": 0}, last)
    yield (graph := Graph("displays", 1, "qt_gui"))
    for last in map(graph.chain, FEEDERS):
        graph.sink("readout", last)
        graph.sink("strip_chart", last)
    yield (graph := Graph("open_ports"))
    tracker = graph.chain(("test", "tracker"))
    relay = graph.sink("relay", tracker, stages=[("over", 50.1)])
    graph.sink("event_sink", relay, "events")
    for sink in (graph.sink("csv_sink", tracker), relay, graph.sink("interval", tracker)):
        graph.wires += [[tracker, port, sink, port] for port in "25"]
    for method in ("harmonics_chain", "interpolated_dft_harmonics"):
        sink = graph.sink(
            "harmonics_sink", block := graph.add(method, f"gridfreq_{method}", {}, "test0")
        )
        graph.wires.append([block, "3", sink, "3"])


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("neighbours")
    for graph in list(graphs()):
        graph.save(folder)
    soundfile.write(folder / "mains.wav", tone(HERTZ, 44100, 1, 0.5), 44100)
    tone(HERTZ, RATE, 1, 0.5).astype("f4").tofile(folder / "mains.f32")
    (tone(HERTZ, RATE, 20, 0.5) * 2**31).astype("<i4").tofile(folder / "card.raw")
    (folder / ".asoundrc").write_text(
        f'pcm.fake {{ type file slave.pcm null file "/dev/null" '
        f'infile "{folder}/card.raw" format raw }}'
    )

    def call(*command):
        result = subprocess.run(
            command,
            cwd=folder,
            env={**os.environ, "HOME": str(folder)},
            capture_output=True,
            text=True,
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result

    call("grcc", "-o", folder, *folder.glob("*.grc"))

    def run(name, *runner):
        result = call(sys.executable, *runner[:1], f"{name}.py", *runner[1:])
        logs = {
            path.stem.removeprefix(f"{name}_"): table(path.read_text())
            for path in folder.glob(f"{name}_*.csv")
        }
        return (
            logs,
            [line for line in result.stderr.splitlines() if line.startswith("gridfreq")],
            result.stdout,
        )

    return run


@pytest.mark.parametrize("name", CHAINS)
def test_each_chain_gives_the_frequency_or_says_what_to_change(run, name):
    logs, messages, _ = run(name)
    assert len(logs) == len({*CHAINS[name]})
    refused, wrong = [chain for chain in CHAINS[name] if chain in REFUSED], {}
    assert len(messages) == len(refused)
    assert all(REFUSED[chain] in " ".join(messages) for chain in refused)
    for chain in CHAINS[name]:
        rows = logs[f"{Graph(name).chain(chain)}_csv_sink"]
        hertz = np.array([float(row["frequency_hz"]) for row in rows if row["status"] == "ok"])
        is_right = len(hertz) >= 5 and np.abs(hertz - HERTZ).max() < 0.02
        if not (
            len(hertz) == 0 if chain in refused else is_right and float(rows[-1]["time_s"]) > 0.7
        ):
            wrong[chain] = len(rows), len(hertz), np.abs(hertz - HERTZ).max(initial=0)
    assert wrong == {}


def test_each_sink_takes_each_frequency(run):
    logs, messages, _ = run("sinks")
    assert (len(logs), messages) == (2 * len(FEEDERS), [])
    for name, rows in logs.items():
        if name.endswith("event_sink"):
            assert [row["event"] for row in rows] == ["pickup", "trip"], name
        else:
            assert column(rows) == pytest.approx([HERTZ], abs=5e-3), name


def test_each_display_takes_each_frequency(run):
    _, messages, output = run("displays", ROOT / "tests/run_flowgraph.py", "1.5")
    shown = json.loads(output.splitlines()[-1])
    del shown["hidden"]
    assert (len(shown), messages) == (2 * len(FEEDERS), [])
    for name, (value, *_) in shown.items():
        assert float(str(value).removesuffix(" Hz")) == pytest.approx(HERTZ, abs=0.02), name


def test_ports_between_wired_ones_may_stay_open(run):
    logs, messages, _ = run("open_ports")
    assert messages == []
    assert column(logs["test0_tracker_csv_sink"], "magnitude_rms") == pytest.approx(0.5, abs=1e-4)
    assert column(logs["test0_tracker_csv_sink"], "uncertainty_hz").max() < 0.01
    assert logs["test0_tracker_relay_event_sink"][1]["event"] == "trip"
    for method in ("harmonics_chain", "interpolated_dft_harmonics"):
        assert column(logs[f"{method}_harmonics_sink"]) == pytest.approx(HERTZ, abs=1e-3)
        assert column(logs[f"{method}_harmonics_sink"], "h1_rms") == pytest.approx(0.5, abs=1e-3)
