"""The two promises: what was written against a release runs, and what it stored opens.

version-1/ is from commit a36c2df: its interface as interface.py prints it, some of its examples,
and the logs that its commands wrote for one second of 50.02 Hz.
"""

import json
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, column, command, table, tone

STORED = Path(__file__).parent / "version-1"
LOGS = {
    "reports.csv": ("track",),
    "reports.jsonl": ("track",),
    "intervals.csv": ("track", "--interval", 0.2),
    "events.csv": ("events", "--over", 50.01),
    "spectra.csv": ("harmonics", "--orders", 3),
}


def broken(then, now):
    """What of an interface is gone or has moved."""
    for name, parts in then.items():
        for part, old in parts.items():
            new = now.get(name, {}).get(part, [])
            if part == "parameters":
                added = [p for p in new if p not in old]
                # test_parameters.py passes the options that ``**shared`` stood for.
                named = {*old} - {"var_keyword **shared"}
                is_kept = named <= {*new} and all("=" in p or "*" in p for p in added)
                by_position = [p for p in old if p.startswith("positional")]
                is_kept &= new[: len(by_position)] == by_position
            elif part == "required":
                is_kept = {*new} <= {*old}
            elif part in ("inputs", "outputs", "items"):
                is_kept = new[: len(old)] == old
            else:
                is_kept = {*old} <= {*new}
            if not is_kept:
                yield name, part


def test_the_interface_only_grows():
    now = runpy.run_path(str(STORED.parent / "interface.py"))["interface"](ROOT / "grc")
    assert list(broken(json.loads((STORED / "interface.json").read_text()), now)) == []


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        ("parameters", ["positional a"], ["positional a", "keyword_only b"]),
        ("parameters", ["positional a", "positional b"], ["positional b", "positional a"]),
        ("options", ["--plot"], ["--figure"]),
        ("outputs", ["freq", "rocof"], ["freq", "unc", "rocof"]),
        ("required", ["freq"], ["freq", "unc"]),
    ],
)
def test_a_break_would_be_seen(part, old, new):
    assert list(broken({"x": {part: old}}, {"x": {part: new}})) == [("x", part)]


@pytest.mark.parametrize("name", LOGS)
def test_a_stored_log_is_continued_whole_and_alike(name, wav, tmp_path):
    log, stored = shutil.copy(STORED / name, tmp_path), (STORED / name).read_text()
    options = wav(tone(50.02, 8000, 1, 0.3)), "--start", "2026-01-31T12:00:00Z", "--append"
    assert command(*LOGS[name], *options, "-o", log).returncode == 0
    text = Path(log).read_text()
    assert text.startswith(stored)
    rows = [*map(json.loads, text.splitlines())] if name.endswith("l") else table(text)
    assert len(rows) % 2 == 0
    for old, new in zip(rows, rows[len(rows) // 2 :], strict=False):
        assert list(old) == list(new)
        for key in {"time_s", "utc", "status", "event"} & {*old}:
            assert old[key] == new[key]
        for key in {"frequency_hz", "magnitude_rms", "h1_rms", "value"} & {*old}:
            assert float(old[key] or 0) == pytest.approx(float(new[key] or 0), abs=1e-4)


def test_stored_flowgraphs_and_scripts_run(tmp_path):
    environment = {**os.environ, "HOME": str(tmp_path)}
    subprocess.run(["grcc", "-o", tmp_path, *STORED.glob("*.grc")], check=True, env=environment)

    def output(*arguments):
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, text=True)

    output("track_test_signal.py")
    rows = table((tmp_path / "reports.csv").read_text())
    assert ",".join(rows[0]) == "time_s,frequency_hz,rocof_hz_s,magnitude_rms,angle_rad,status"
    assert column(rows[-50:]) == pytest.approx(49.6, abs=1e-3)
    for name, hertz in (("live_monitor", 50.02), ("three_phase_relay", 50)):
        shown = json.loads(
            output(ROOT / "tests/run_flowgraph.py", f"{name}.py", "1.5").splitlines()[-1]
        )
        assert shown["trend"][0] == pytest.approx(hertz, abs=0.02)
    assert output(STORED / "load_shedding.py").count("sheds") == 2
