"""The page of a record, in a browser."""

import shutil

import numpy as np
import pytest
from faults import BALANCED, DIP, earth_fault, piecewise, write_comtrade
from helpers import RECORDINGS, ROOT, command, needs_recordings
from selenium.webdriver import ActionChains

#: The coloured pixels of each visible plot.
INKED = """return [...document.querySelectorAll("#plots canvas")].map((canvas) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((red, n) => n % 4 == 0 && Math.abs(red - data[n + 2]) > 60).length;
})"""


@pytest.fixture
def show(browser, tmp_path):
    def show(path, *options):
        page = tmp_path / "page.html"
        result = command("report", path, *options, "-o", page)
        assert result.returncode == 0, result.stderr
        assert page.stat().st_size < 5e6
        browser.get(page.as_uri())
        assert browser.get_log("browser") == []
        assert browser.execute_script("return performance.getEntriesByType('resource')") == []
        return browser.find_element("tag name", "body").text

    return show


def view(browser):
    browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
    return [*map(float, browser.find_element("id", "plots").get_attribute("data-view").split())]


def test_a_fault(show, browser, tmp_path):
    digitals = ("TRIP", 0.25, 0.35), ("SPARE", 9, 9)
    text = show(write_comtrade(tmp_path, earth_fault()[0], digitals=digitals))
    for expected in (
        "at 0.2100 s",
        "Before the disturbance\n49.900",
        "dip VA at 40.0 % of the healthy level; lasts 11",
        "phase jump -2.8",  # of the positive sequence, (2 + 0.4 exp(-0.3j)) / 3
        "During, at 0.2",
        "IA 2000 A -77.4°",
    ):
        assert expected in text
    titles = [title.text for title in browser.find_elements("css selector", "#plots .legend b")]
    assert [title.partition(" (")[0] for title in titles] == [
        "Voltage waveform", "Current waveform", "Digital channels that change", "Frequency",
        "ROCOF", "Voltage by phase", "Voltage sequences", "Current by phase", "Current sequences",
    ]  # fmt: skip
    assert min(browser.execute_script(INKED)) > 300
    assert browser.execute_script("return panels.flatMap(p => p.digitals).map(d => d.name)") == [
        "TRIP"
    ]
    assert len(browser.find_elements("css selector", "figure svg")) == 3


def test_the_plots_zoom_together(show, browser, tmp_path):
    show(write_comtrade(tmp_path, earth_fault()[0]))
    plots = browser.find_elements("css selector", "#plots canvas")
    pictures = "return [...arguments].map((canvas) => canvas.toDataURL())"
    before = browser.execute_script(pictures, *plots)
    ActionChains(browser, 0).drag_and_drop_by_offset(plots[0], 100, 0).perform()
    start, stop = view(browser)
    assert 0.25 < start < 0.3 < stop < 0.4
    assert not {*before} & {*browser.execute_script(pictures, *plots)}
    browser.find_element("id", "reset").click()
    assert view(browser) == pytest.approx([0, 0.6])
    browser.find_elements("css selector", "tr[data-from]")[1].click()
    assert view(browser) == pytest.approx([0.18, 0.32], abs=0.006)


def test_names_stay_text(show, browser, tmp_path):
    name = "V</script><img src=x onerror=document.title=1>"
    path = write_comtrade(
        tmp_path,
        earth_fault()[0][:, :1],
        names=[name],
        units=["<i>V"],
        station=name,
        digitals=[(name, 0.1, 0.2)],
    )
    for suffix in (".dat", ".cfg"):
        renamed = shutil.move(path.with_suffix(suffix), tmp_path / f"<u>&amp;{suffix}")
    assert show(renamed).count(name) >= 4
    assert browser.title == "<u>&amp;.cfg"
    assert browser.find_elements("css selector", "img, i, u") == []


def test_a_long_record_keeps_its_fault_in_full(show, browser, tmp_path):
    phasors = 100 * np.tile(BALANCED, 4)
    samples = piecewise(2400, 150, (0, 50, phasors), (100, 50, phasors / 2), (100.1, 50, phasors))
    names = [f"V{phase}{bay}" for bay in "wxyz" for phase in "ABC"]
    text = show(write_comtrade(tmp_path, samples, 2400, names, "V" * 12))
    start, _, stop = text.partition("every sample from ")[2].split()[:3]
    assert float(start) < 99.5 < 101 < float(stop)


def test_a_record_past_the_limit_is_refused(wav, tmp_path):
    path = wav(np.zeros(400 * 7300), 400)
    result = command("report", path, "-o", tmp_path / "a.html", "--nominal", 50)
    assert "a page takes 7200 s at most" in result.stderr
    assert not (tmp_path / "a.html").exists()


def test_the_page_never_overwrites_the_record(tmp_path):
    path = write_comtrade(tmp_path, earth_fault()[0])
    assert "is an input" in command("report", path, "-o", path.with_suffix(".dat")).stderr


@pytest.mark.parametrize("name", ["log.csv", "log.jsonl"])
def test_a_log_of_two_runs(show, browser, wav, tmp_path, name):
    for start in ("2026-01-31T12:00:00Z", "2026-01-31T12:01:00Z"):
        command("track", wav(), "-o", tmp_path / name, "--append", "--start", start)
    assert "median 50.0200 Hz" in show(tmp_path / name)
    assert view(browser) == pytest.approx([0, 62.86], abs=0.03)


@pytest.mark.parametrize("name", ["reports.csv", "reports.jsonl", "intervals.csv"])
def test_a_log_of_the_last_release(show, name):
    assert "Frequency (Hz)" in show(ROOT / "tests/release/version-1" / name)


def test_a_line_cut_by_a_power_failure_is_skipped(wav, tmp_path):
    lines = command("track", wav()).stdout.splitlines()
    (tmp_path / "a.csv").write_text("\n".join([*lines, "2.9,50", *lines[1:]]))
    result = command("report", tmp_path / "a.csv", "-o", tmp_path / "a.html")
    assert (result.returncode, f"line {len(lines) + 1}" in result.stderr) == (0, True)


@pytest.mark.parametrize(("seconds_low", "verdict"), [(400, "\nmet"), (1000, "NOT met")])
def test_daily_logs(show, tmp_path, seconds_low, verdict):
    time, hertz = np.arange(172_800), np.full(172_800, 50.01)
    hertz[100_000 : 100_000 + seconds_low] = 49.4
    hertz[100_100] = 49.3
    stamps = np.datetime64("2026-01-31T00:00:00") + time
    rows = [
        f"{t},{f},0,230,0,ok,{stamp}Z"
        for t, f, stamp in zip(time, hertz, stamps.astype(str), strict=True)
    ]
    header = "time_s,frequency_hz,rocof_hz_s,magnitude_rms,angle_rad,status,utc"
    for name, own in (("a.csv", rows[86400:]), ("b.csv", rows[:3600] + rows[7200:86400])):
        (tmp_path / name).write_text("\n".join([header, *own]))
    (tmp_path / "c.csv").touch()
    text = show(*(tmp_path / f"{name}.csv" for name in "abc"))
    gained = (np.delete(hertz, range(3600, 7200)) / 50 - 1).sum()
    for expected in (
        verdict,
        "97.917 %",
        f"{gained:+.3f} s",
        "2026-02-01T03:48:20.0Z 49.3000 -700",
        "2026-01-31T01:00:00.0Z 60 min",
        "Histogram",
    ):
        assert expected in text
    assert text.count(" -600") == 0


@needs_recordings
@pytest.mark.parametrize(
    "path",
    sorted(RECORDINGS.glob("comtrade/[!f]*/*.[cC][fF][gG]")),
    ids=lambda path: path.parent.name,
)
def test_real_records(show, browser, path):
    assert "Stretches" in show(path)
    assert browser.execute_script(INKED)[0] > 1000


@pytest.mark.parametrize(
    ("states", "expected"),
    [
        (
            [(0, BALANCED), (0.1, DIP), (0.2, 0 * DIP), (0.45, BALANCED)],
            ["dip VA at 40.0 %", "interruption VA, VB, VC", "During, at 0.1"],
        ),
        (
            [(0, 0 * DIP), (0.2, DIP), (0.3, BALANCED)],
            ["Measured\nVA, VB, VC", "Before, at 0.1", "During, at 0.2"],
        ),
        (
            [(0, BALANCED * [1, 0, 1]), (0.1, DIP * [1, 0, 1]), (0.2, BALANCED * [1, 0, 1])],
            [
                "dip VA at 40.0 %",
                "Before, at 0.0",
                "During, at 0.1",
                "Before the disturbance\n50.0",
            ],
        ),
        ([(0, BALANCED), (0.1, 0 * DIP), (0.4, BALANCED)], ["interruption VA, VB, VC"]),
        ([(0, BALANCED), (0.035, DIP), (0.15, 0.91 * BALANCED)], ["dip VA at 40.0 %"]),
    ],
    ids=["reclosure", "closed on to a fault", "blown fuse", "outage", "early fault"],
)
def test_the_instants_and_the_dips(show, tmp_path, states, expected):
    samples = 100 * piecewise(4800, 0.6, *((time, 50, phasors) for time, phasors in states))
    text = show(write_comtrade(tmp_path, samples))
    assert [line for line in expected if line not in text] == []


def test_a_fault_that_shows_only_in_the_current(show, tmp_path):
    samples = earth_fault()[0]
    samples[:, :3] = piecewise(4800, 0.6, (0, 49.9, 6e4 * BALANCED))
    assert "IA 2000 A" in show(write_comtrade(tmp_path, samples))
