"""Choosing the channels, the nominal and the span."""

import numpy as np
import pytest
from faults import BALANCED, DIP, earth_fault, piecewise, write_comtrade
from gnuradio.gridfreq.sources.inputs import open_input
from gnuradio.gridfreq.sources.selection import InputOptions
from helpers import column, command, table, tone


def chosen(path, **options):
    source = open_input(path, InputOptions(**options))
    return [channel.name for channel in source.channels], source.nominal


def test_an_early_fault_leaves_the_set_of_one_line_end(tmp_path):
    healthy, faulted = np.r_[BALANCED, BALANCED], np.r_[BALANCED * [0, 1, 1], BALANCED]
    samples = 100 * piecewise(4800, 1, (0, 50, healthy), (0.06, 50, faulted))
    path = write_comtrade(
        tmp_path, samples, names=("VA", "VB", "VC", "VAR", "VBR", "VCR"), units="V" * 6
    )
    assert chosen(path) == chosen(path, span=(0.5, 0.7)) == (["VA", "VB", "VC"], 50)


def test_a_ringing_line_does_not_change_the_nominal(tmp_path):
    samples = 100 * piecewise(4800, 3, (0, 60, BALANCED), (0.1, 49, 0.8 * BALANCED))
    assert chosen(write_comtrade(tmp_path, samples, nominal=60))[1] == 60


@pytest.mark.parametrize(
    ("pattern", "unit"),
    [
        ("U{}_SUB_A_VT2", ""),
        *(("Bus {}", unit) for unit in ("kV", "KV", "Volts", "volt", "кВ", "V rms", "Vac", "[kV]")),
    ],
)
def test_names_and_units_that_make_a_set(tmp_path, pattern, unit):
    voltages = [pattern.format(phase) for phase in "abc"]
    names = ["Ia_SUB_A_VT2", "Ib_SUB_A_VT2", "Ic_SUB_A_VT2", *voltages]
    samples = 100 * piecewise(4800, 0.5, (0, 50, np.r_[BALANCED, BALANCED]))
    assert (
        chosen(write_comtrade(tmp_path, samples, names=names, units=[""] * 3 + [unit] * 3))[0]
        == voltages
    )


def test_dead_voltages_give_way_to_a_current(tmp_path):
    noise = 0.01 * np.random.default_rng(0).standard_normal((2400, 3))
    result = command(
        "track", write_comtrade(tmp_path, np.c_[noise, tone(50.02, 4800, 0.5, phases=3)])
    )
    assert "the voltages are dead; measuring the current IA, IB, IC" in result.stderr
    assert column(table(result.stdout)) == pytest.approx(50.02, abs=1e-3)


def test_a_mix_of_amps_and_volts_is_named(tmp_path):
    path = write_comtrade(tmp_path, earth_fault()[0])
    assert "mix amps and volts" in command("track", path, "--channels", "VA,VB,IC").stderr
    assert "warning" not in command("track", path, "--channels", "VA,VB,VC").stderr


def test_reversed_phases_are_seen_before_a_trip(tmp_path):
    samples = 100 * piecewise(4800, 2, (0, 50, BALANCED[::-1]), (0.07, 50, DIP * [0, 0, 1]))
    assert chosen(write_comtrade(tmp_path, samples))[0] == ["VA", "VC", "VB"]


@pytest.mark.parametrize("name", ["track", "harmonics", "phasors"])
def test_a_span_keeps_the_file_s_times(wav, name):
    path = wav(0.3 * piecewise(8000, 6, (0, 49, [1]), (2, 50.5, [1]), (4, 51, [1])))
    rows = table(command(name, path, "--from", 2.1, "--to", 3.9).stdout)
    assert column(rows) == pytest.approx(50.5, abs=1e-3)
    times = column(rows, "time_s")
    assert 2.1 <= times.min() < 2.5
    assert 3.5 < times.max() <= 3.9


@pytest.mark.parametrize("name", ["events", "compare", "info"])
def test_the_other_commands_take_a_span(wav, name):
    path = wav(0.3 * piecewise(8000, 6, (0, 60, [1]), (2, 50, [1])))
    result = command(name, path, "--from", 2.1)
    assert "nominal 50 Hz" in result.stderr or "nominal:      50 Hz" in result.stdout


@pytest.mark.parametrize(
    ("span", "message"),
    [((9, 10), "has no samples between"), ((2, 1), "--to later"), (("nan", 1), "at least 0")],
)
def test_an_empty_span(wav, span, message):
    result = command("track", wav(), "--from", span[0], "--to", span[1])
    assert (result.returncode, message in result.stderr) == (2, True)


def test_a_capture_too_short_for_a_spectrum_keeps_its_stated_nominal(tmp_path):
    for angle in range(6):
        samples = 100 * piecewise(4800, 0.026, (0, 49.93, BALANCED * np.exp(1j * angle)))
        assert chosen(write_comtrade(tmp_path, samples))[1] == 50


@pytest.mark.parametrize(("signs", "is_warned"), [((1, -1, 1), True), ((1, 1, 1), False)])
def test_a_phase_of_reversed_polarity_is_named(tmp_path, signs, is_warned):
    path = write_comtrade(tmp_path, 100 * piecewise(4800, 0.5, (0, 50, BALANCED * signs)))
    warning = "VB seems to have reversed polarity; measuring VA alone"
    assert (warning in command("track", path).stderr) == is_warned


def test_a_channel_that_is_named_twice(tmp_path):
    path = write_comtrade(tmp_path, earth_fault()[0])
    assert "named twice" in command("track", path, "--channels", "VA,VA,VB").stderr


def test_a_scale_gives_every_output_its_unit(wav):
    rows = table(command("phasors", wav(), "--scale", 325).stdout)
    assert {row["unit"] for row in rows} == {"V"}
