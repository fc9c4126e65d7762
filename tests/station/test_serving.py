"""The live page, MQTT, and a whole station."""

import json
import os
import socket
import subprocess
import time
import urllib.error

import numpy as np
import pytest
from gnuradio import gridfreq
from gnuradio.gridfreq.reports import FULL_REPORT, Instant
from gnuradio.gridfreq.sinks.web.station import Station
from helpers import ROOT, column, command, table, tone, tracked
from live_rig import broker, feed, fetch, free_port, message, rows_in, running, wait_for
from prometheus_client.parser import text_string_to_metric_families
from pulses import HERTZ, card_samples, lateness


def metrics(url):
    return {
        s.name: s.value
        for f in text_string_to_metric_families(fetch(f"{url}metrics"))
        for s in f.samples
    }


def test_the_page_on_a_phone(browser, wav):
    path, name = wav(tone(50.25, 8000, 60, 0.3)), "<img src=x onerror=alert(1)>"
    with running(
        "track", path, "--realtime", "--serve-web", 0, "--station", name, "-o", os.devnull
    ) as process:
        url = message(process, "live page").split()[-1]
        assert url.startswith("http://127.0.0.1:")
        browser.execute_cdp_cmd(
            "Emulation.setDeviceMetricsOverride",
            {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": True},
        )
        browser.get(url)

        def shown(id):
            return browser.find_element("id", id).text

        wait_for(lambda: shown("status") == "ok" and "pickup over 50.2 Hz" in shown("events"))
        assert (shown("frequency"), shown("name"), shown("alarm")) == ("50.250", name, "")
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 360
        wait_for(lambda: browser.execute_script("return trend?.points.length > 5"))
        assert browser.get_log("browser") == []
        latest = json.loads(fetch(f"{url}api/latest"))
        assert list(latest)[:6] == list(
            json.loads(command("track", wav(), "--format", "jsonl").stdout.splitlines()[0])
        )
        assert metrics(url)["gridfreq_frequency_hertz"] == pytest.approx(50.25, abs=1e-3)
    wait_for(lambda: "Lost the station" in shown("alarm"))


def test_the_block_serves_nothing_stale_as_good():
    sink = gridfreq.web_sink(port=0)
    url = "http://{}:{}/".format(*sink.address)
    for path, code in (("api/latest", 503), ("api/trend?span=nan", 400), ("../index.html", 404)):
        with pytest.raises(urllib.error.HTTPError, match=str(code)):
            fetch(url + path)
    gridfreq.run(tracked(tone(60.01, 4000, 2), 4000, sink, nominal=60))
    assert metrics(url)["gridfreq_frequency_hertz"] == pytest.approx(60.01, abs=1e-4)
    assert json.loads(fetch(f"{url}api/latest"))["uncertainty_hz"] < 1e-3
    rows, origin, arrived = sink._station._latest
    sink._station._latest = rows, origin, arrived - 10
    assert np.isnan(metrics(url)["gridfreq_frequency_hertz"])
    sink.close()


def test_two_days_of_trend_and_time_error():
    station, rows = Station("a", 50, 1), np.zeros(2 * 86400, FULL_REPORT)
    rows["time"], rows["frequency"] = np.arange(len(rows)), 50.01
    rows["frequency"][[1000, -3600]] = 49.9, 50.15
    for block in np.split(rows, 48):
        station.write(block, Instant(1_800_000_000, 0))
    ago, low, _, high = np.array(station.trend(86400)["points"]).T
    assert 500 < len(ago) <= 601
    assert (low.min(), high.max(), ago[np.argmax(high)]) == (
        50.01,
        50.15,
        pytest.approx(3600, abs=150),
    )
    assert station.state()["grid_time_error_s"] == pytest.approx(2 * 86400 * 0.01 / 50, abs=0.01)


@pytest.mark.parametrize(
    ("url", "text"),
    [
        ("mqtt://me:secret@127.0.0.1", "GRIDFREQ_MQTT_PASSWORD"),
        ("http://127.0.0.1", "must be"),
        ("mqtt://127.0.0.1/a/#", "no + or #"),
    ],
)
def test_a_bad_mqtt_url(wav, url, text):
    result = command("track", wav(), "--mqtt", url)
    assert (result.returncode, text in result.stderr, "secret" in result.stderr) == (2, True, False)


def test_a_broker_that_refuses_us_ends_the_run(wav, tmp_path):
    with broker(tmp_path, port := free_port(), anonymous=False):
        result = command("track", wav(), "--realtime", "--mqtt", f"mqtt://me@127.0.0.1:{port}")
    assert (result.returncode, "refuses this user" in result.stderr) == (2, True)


def test_the_unit_starts_the_command_with_the_shipped_settings(tmp_path):
    unit = (ROOT / "systemd/gridfreq.service.in").read_text()
    start = unit.partition("ExecStart=@CMAKE_INSTALL_FULL_BINDIR@/gridfreq")[2].partition("\n")[0]
    words = subprocess.check_output(
        ["bash", "-c", f". systemd/gridfreq; GRIDFREQ_INPUT=audio:none; echo {start}"],
        cwd=ROOT,
        text=True,
    )
    assert "audio:none: cannot be opened" in command(*words.split(), cwd=tmp_path).stderr


def test_a_whole_station_through_each_loss(tmp_path):
    os.mkfifo(tmp_path / "card")
    (tmp_path / ".asoundrc").write_text(
        "pcm.fake "
        f'{{ type file slave.pcm null file "/dev/null" infile "{tmp_path}/card" format raw }}\n'
    )
    samples = card_samples(36, missing=range(11, 15), first=0)
    parts = [part.tobytes() for part in np.split((samples * 2**31).astype("<i4"), 3600)]
    parts[750:780], parts[1650:2230] = [None] * 30, [None] * 580  # samples, and then the card
    port, pmu = free_port(), socket.socket(type=socket.SOCK_DGRAM)
    pmu.bind(("127.0.0.1", 0))
    options = (
        "--pps", 1, "--reconnect", "--daily", "-o", tmp_path / "log.csv", "--serve-web", 0,
        "--mqtt", f"mqtt://127.0.0.1:{port}/grid/home", "--pmu-udp", pmu.getsockname()[1],
    )  # fmt: skip
    with (
        pmu,
        running(
            "track", "audio:fake", *options, env={**os.environ, "HOME": str(tmp_path)}
        ) as process,
        open(tmp_path / "card", "wb", 0) as card,
    ):
        time.sleep(-time.time() % 1)
        first = np.datetime64(round(time.time()), "s")
        feed(card.write, parts, 0.01)
        url = message(process, "live page").split()[-1]
        with broker(tmp_path, port) as heard:
            report = json.loads(wait_for(lambda: heard.get("grid/home/report", [])[1:])[0])
            assert report["frequency_hz"] == pytest.approx(HERTZ, abs=1e-3)
        message(process, "the pulses have stopped")
        # The page follows the reports, which come after the message.
        wait_for(lambda: json.loads(fetch(f"{url}api/state"))["clock"]["state"] == "holdover")
        with broker(tmp_path, port) as heard:
            message(process, "gave no samples")
            wait_for(lambda: np.isnan(metrics(url)["gridfreq_frequency_hertz"]))
            wait_for(
                lambda: metrics(url)["gridfreq_good"]
                and metrics(url)["gridfreq_clock_error_seconds"] < 1e-6
            )
            wait_for(lambda: sum(map(rows_in, tmp_path.glob("log-*.csv"))) > 25 * 50)
            process.kill()
            wait_for(lambda: heard["grid/home/status"] == ["online", "offline"])
        config = json.loads(heard["homeassistant/sensor/grid_home/frequency_hz/config"][0])
        assert config["state_topic"] in heard
        assert any('"gap"' in event for event in heard["grid/home/event"])
        frames = [pmu.recv(1000) for _ in range(30)]
    assert (frames[0][1] >> 4, frames[-1][14:16]) == (
        3,
        bytes([0, 2 << 6]),
    )  # good, and within 1 µs
    rows = [row for path in sorted(tmp_path.glob("log-*.csv")) for row in table(path.read_text())]
    times, late = lateness([row for row in rows if row["status"] == "ok"], first)
    assert column(rows) == pytest.approx(HERTZ, abs=1e-3)
    assert np.abs(late).max() < 2e-6
    assert len(times) > 800
