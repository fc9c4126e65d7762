"""What a serial monitor saves of a microcontroller's output."""

import numpy as np
import pytest
from helpers import column, command, table

MICROS = 500 * np.arange(6000)
BOOT = [
    "ets Jun  8 2016 00:22:57",
    "rst:0x1 (POWERON_RESET),boot:0x13",
    "load:0x3fff0018,len:4",
    "Ready",
]


def printed(layout, micros=MICROS, shown=None):
    counts = np.rint(512 + 300 * np.cos(2 * np.pi * 50.02e-6 * micros)).astype(int)
    shown = micros if shown is None else shown
    return [
        layout.format(
            us=us, ms=us // 1000, adc=adc, clock=f"10:15:{5 + true // 33000 * 0.033:06.3f}"
        )
        for true, us, adc in zip(micros, shown, counts, strict=True)
    ]


def track(folder, lines, *options, least=0.8):
    (folder / "log.txt").write_text("\r\n".join(lines))
    result = command("track", folder / "log.txt", *options)
    assert result.returncode == 0, result.stderr
    rows = table(result.stdout)
    assert column(rows) == pytest.approx(50.02, abs=0.02)
    assert len(column(rows)) >= least * 50 * len(lines) / 2000
    return result.stderr


@pytest.mark.parametrize(
    "layout",
    [
        "{us},{adc}", "{us} {adc}", "{ms},{adc}", "t={us} A0={adc}", "micros: {us}, Volts: {adc}",
        '{{"t_us": {us}, "v": {adc}}}', "({us}, {adc})", "{clock} -> {us},{adc}",
        "{clock} > {us}\t{adc}", "[2025-03-17 {clock}] {us};{adc}", "{clock} -> t:{us} V:{adc}",
        "Time {us} ADC {adc}", "{adc},{us}",
    ],
)  # fmt: skip
@pytest.mark.parametrize("boot", [[], BOOT], ids=["", "boot"])
def test_ways_to_print(tmp_path, layout, boot):
    track(tmp_path, boot + printed(layout))


@pytest.mark.parametrize(
    "layout", ["{adc}", "Volts:{adc}", ">v:{adc}", "{adc},{adc}", "{clock} -> {adc}"]
)
def test_samples_alone(tmp_path, layout):
    lines = printed(layout)
    lines[3000:3000] = ["Temperature:23"]
    assert "skipped 1 stray line, line 3005" in track(tmp_path, BOOT + lines, "--sample-rate", 2000)


def test_a_boot_loader_s_noise(tmp_path):
    noise = np.random.default_rng(0).bytes(200)
    (tmp_path / "a.log").write_bytes(noise + "\n".join(["", *printed("{us},{adc}")]).encode())
    assert np.median(column(table(command("track", tmp_path / "a.log").stdout))) == pytest.approx(
        50.02, abs=1e-3
    )


@pytest.mark.parametrize(("bits", "signed"), [(32, 0), (32, 1), (30, 0), (16, 0)])
def test_a_counter_that_wraps(tmp_path, bits, signed):
    shown = (MICROS - 1_000_000) % 2**bits - signed * 2 ** (bits - 1)
    assert "warning" not in track(
        tmp_path, ["micros,adc", *printed("{us},{adc}", shown=shown)], least=0.9
    )


def test_a_reset_loses_nothing(tmp_path):
    lines = printed("{us},{adc}")
    assert "time starts again at line 6009" in track(tmp_path, (BOOT + lines) * 2)


@pytest.mark.parametrize("cut", ["0,812", "12"])
def test_a_cut_first_line(tmp_path, cut):
    assert "line 1:" in track(tmp_path, [cut, *printed("{us},{adc}", MICROS + 8_000_000)])


@pytest.mark.parametrize("jitter", [0, 40])
def test_each_burst_is_measured(tmp_path, jitter):
    micros = (
        MICROS
        + 337_123 * (np.arange(6000) // 200)
        + np.random.default_rng(0).integers(0, jitter + 1, 6000)
    )
    track(tmp_path, printed("{us},{adc}", micros), least=0.6)


def test_garbled_lines(tmp_path):
    lines = printed("{us},{adc}")
    for index in range(100, 6000, 73):
        lines[index] = (lines[index][2:], lines[index] + lines[index], lines[index][:-1] + "?")[
            index % 3
        ]
    assert "skipped 81 stray lines; the first is line 101" in track(tmp_path, lines)


def test_lines_lost_under_a_monitor_s_coarse_clock_are_a_doubt(tmp_path):
    lines = [line for n, line in enumerate(printed("{clock} -> {adc}")) if n % 307]
    (tmp_path / "a.log").write_text("\n".join(lines))
    result = command("track", tmp_path / "a.log")
    assert ",ok" not in result.stdout
    assert "If rows were lost" in result.stderr
    track(tmp_path, printed("{clock} -> {adc}"))


@pytest.mark.parametrize("step", [1010, 1120, 1200, 2130])
@pytest.mark.parametrize("layout", ["{ms},{adc}", "{us},{adc}"])
def test_a_loop_that_runs_at_its_own_pace(tmp_path, step, layout):
    heading = "millis,adc" if "ms" in layout else "micros,adc"
    track(tmp_path, [heading, *printed(layout, 2_000_000 + step * np.arange(6000))], least=1.8)


def test_damaged_cells_so_often_that_only_the_record_profile_measures(tmp_path):
    lines = printed("{adc},{adc}")
    lines[200::400] = ["5?2,512"] * 15
    track(tmp_path, lines, "--sample-rate", 2000, least=0.7)
