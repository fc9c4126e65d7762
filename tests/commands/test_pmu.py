"""The C37.118.2 server. Every socket here is on loopback, to a server that the test starts."""

import binascii
import contextlib
import select
import socket
import struct
import subprocess
import sys
import time
from datetime import datetime
from functools import partial
from xml.etree import ElementTree

import numpy as np
import pytest
from faults import earth_fault, write_comtrade
from gnuradio import gr, gridfreq
from gnuradio.gridfreq.reports import Instant
from gnuradio.gridfreq.sinks.pmu.frames import Frames, Phasor, take_commands
from gnuradio.gridfreq.sinks.pmu.server import MAX_CLIENTS, PmuServer
from helpers import GRIDFREQ, ROOT, command, stock_source, table, time_tag, tone, tracked
from hypothesis import given
from hypothesis import strategies as st

STOP, START, HEADER, CONFIG_1, CONFIG_2 = range(1, 6)
ORIGIN = Instant(1_800_000_000, 0)


def order(command, id_code=1):
    frame = struct.pack(">BBHHIIH", 0xAA, 0x41, 18, id_code, 0, 0, command)
    return frame + binascii.crc_hqx(frame, 0xFFFF).to_bytes(2, "big")


def frames_from(connection):
    file = connection.makefile("rb")
    while start := file.read(4):
        yield start + file.read(int.from_bytes(start[2:], "big") - 4)


def subscribe(address, kind=socket.SOCK_STREAM):
    """Returns once the server has taken the start command."""
    connection = socket.socket(type=kind)
    connection.settimeout(20)
    connection.connect(address)
    connection.send(order(START) + order(HEADER))
    assert connection.recv(1000)[1] >> 4 == 1
    return connection


def reports(first, count):
    rows = np.zeros(count, gridfreq.REPORT)
    rows["time"] = (first + np.arange(count)) / 50
    return rows


@pytest.fixture
def server():
    with contextlib.closing(PmuServer(Frames(nominal=50, report_rate=50), port=0)) as server:
        yield server


def dissect(frames, folder, transport):
    """Wireshark's fields for each frame. The capture is written here, so it needs no privilege."""
    dump = "".join(f"000000 {frame.hex(' ')}\n" for frame in frames)
    ports = ["-T", "4712,50000"] if transport == "tcp" else ["-u", "4713,50000"]
    subprocess.run(
        ["text2pcap", "-q", *ports, "-", folder / "pmu.pcap"],
        input=dump,
        text=True,
        check=True,
        capture_output=True,
    )
    tree = ElementTree.fromstring(
        subprocess.run(
            ["tshark", "-n", "-r", folder / "pmu.pcap", "-T", "pdml"],
            capture_output=True,
            check=True,
        ).stdout
    )
    return [
        {field.get("name"): field for field in packet.iter("field")}
        for packet in tree.iter("proto")
        if packet.get("name") == "synphasor"
    ]


@pytest.mark.parametrize("transport", ["tcp", "udp"])
def test_wireshark_decodes_what_the_csv_holds(wav, tmp_path, transport):
    samples = np.r_[tone(60.03, 8000, 1.5, 0.3), tone(60.03, 8000, 1, 0.3, 2)]
    options = (
        "--realtime",
        "--serve-pmu",
        "0",
        "--start",
        "2026-01-31T12:00:00.5Z",
        "--time-error",
        "5e-3",
        "-o",
        tmp_path / "log.csv",
    )
    with subprocess.Popen(
        [*GRIDFREQ, "track", wav(samples), *options], stderr=subprocess.PIPE, text=True
    ) as process:
        host, port = process.stderr.readline().split(" on ")[1].split(",")[0].split(":")
        assert host == "127.0.0.1"
        connection = socket.socket(
            type=socket.SOCK_STREAM if transport == "tcp" else socket.SOCK_DGRAM
        )
        connection.settimeout(20)
        connection.connect((host, int(port)))
        connection.send(b"".join(map(order, (HEADER, CONFIG_1, CONFIG_2, START))))
        if transport == "tcp":
            frames = list(frames_from(connection))
        else:
            frames = []
            connection.settimeout(1.5)
            with contextlib.suppress(TimeoutError):
                while True:
                    frames.append(connection.recv(2000))
    packets = dissect(frames, tmp_path, transport)

    def show(packet, name):
        return packet[f"synphasor.{name}"].get("show")

    assert len(packets) == len(frames) > 80
    assert {show(packet, "checksum.status") for packet in packets} == {"1"}
    assert [int(show(packet, "frtype"), 0) for packet in packets[:4]] == [1, 2, 3, 0]
    config, rows = packets[2], table((tmp_path / "log.csv").read_text())
    assert (show(config, "rate_of_transmission"), show(config, "conf.fnom")) == ("60", "0")
    base = int(show(config, "conf.timebase"))
    assert {row["status"] for row in rows[-len(packets) + 3 :]} >= {"ok", "disturbed"}
    for packet, frame, row in zip(packets[3:], frames[3:], rows[-len(packets) + 3 :], strict=True):
        fraction = int(show(packet, "fracsec_raw"))
        assert fraction * 60 % base == 0
        assert int.from_bytes(frame[6:10], "big") + fraction / base == pytest.approx(
            datetime.fromisoformat(row["utc"]).timestamp(), abs=1e-6, rel=0
        )
        assert (int(show(packet, "data.status"), 0) == 0) == (row["status"] == "ok")
        assert "10 ms" in packet["synphasor.data.pmu_tq"].get("showname")
        if row["frequency_hz"]:
            assert float(show(packet, "actual_frequency_value")) == pytest.approx(
                float(row["frequency_hz"]), abs=1e-4
            )
            assert float(show(packet, "rate_change_frequency")) == pytest.approx(
                float(row["rocof_hz_s"]), abs=1e-5
            )
            magnitude, degrees = (
                float(part.strip("V°∠ "))
                for part in packet["synphasor.phasor"]
                .get("showname")
                .split(",")[1]
                .split("alt")[0]
                .split("∠")
            )
            assert (magnitude, np.radians(degrees)) == pytest.approx(
                (float(row["magnitude_rms"]), float(row["angle_rad"])), abs=1e-3
            )


@given(
    st.lists(st.tuples(st.binary(max_size=30), st.integers(1, 5)), max_size=6), st.integers(1, 40)
)
def test_commands_survive_garbage_and_any_split(parts, size):
    stream = b"".join(
        garbage + b"\xaa\x41\x01\x00" + order(9, id_code=2) + order(command)
        for garbage, command in parts
    )
    buffer, commands = bytearray(), []
    for start in range(0, len(stream), size):
        buffer += stream[start : start + size]
        commands += take_commands(buffer, 1)
    assert commands == [command for _, command in parts]
    assert not buffer


def test_slow_dead_and_garbling_clients_harm_no_other(server):
    healthy, slow, dead, garbling = (subscribe(server.address) for _ in range(4))
    dead.close()
    garbling.send(np.random.default_rng(12).bytes(50_000))
    received, count = frames_from(healthy), 40_000
    for first in range(0, count, 100):
        server.write(reports(first, 100), ORIGIN)
        for index in range(first, first + 100):
            assert struct.unpack(">II", next(received)[6:14]) == (
                ORIGIN.seconds + index // 50,
                0xF << 24 | index % 50 * 20_000,
            )
    with pytest.raises(ConnectionError):  # it was dropped
        for _ in range(100):
            slow.send(order(START))
            time.sleep(0.01)


def test_stop_ends_the_data(server):
    connection = subscribe(server.address)
    connection.send(order(STOP) + order(HEADER))
    frames = frames_from(connection)
    next(frames)
    server.write(reports(0, 5), ORIGIN)
    connection.send(order(CONFIG_2))
    assert next(frames)[1] >> 4 == 3


def test_idle_clients_make_room_and_streaming_ones_keep_theirs(server):
    idle = socket.create_connection(server.address, 20)
    streaming = [subscribe(server.address) for _ in range(MAX_CLIENTS)]
    assert idle.recv(1) == b""
    assert socket.create_connection(server.address, 20).recv(1) == b""
    server.write(reports(0, 1), ORIGIN)
    assert all(len(connection.recv(100)) == 36 for connection in streaming)


def test_the_example_client(server):
    script = ROOT / "examples/pmu_client.py"
    with subprocess.Popen(
        [sys.executable, "-u", script, str(server.address[1])], stdout=subprocess.PIPE, text=True
    ) as client:
        row = np.array([(0, 50.25, 0, 230, 0, 0)], gridfreq.REPORT)
        while not select.select([client.stdout], [], [], 0.02)[0]:
            server.write(row, ORIGIN)
        assert client.stdout.readline() == "50.2500 Hz  230 RMS  ok\n"
        server.close()


def test_the_block_and_a_port_in_use():
    with contextlib.closing(gridfreq.pmu_sink(port=0)) as sink:
        with pytest.raises(ValueError, match="Address already in use"):
            gridfreq.pmu_sink(port=sink.address[1])
        connection = subscribe(sink.address)
        gridfreq.run(tracked(tone(50.5, 800, 1), 800, sink))
    *_, last = frames_from(connection)
    assert struct.unpack(">f", last[24:28])[0] == pytest.approx(50.5)
    assert abs(int.from_bytes(last[6:10], "big") - time.time()) < 10


@pytest.mark.parametrize(
    ("measure", "rate"), [(partial(gridfreq.tracker, report_rate=10), 10), (gridfreq.izc, 60)]
)
def test_the_block_on_a_bare_frequency_with_a_late_time_tag(measure, rate):
    with contextlib.closing(gridfreq.pmu_sink(port=0)) as sink:
        connection, top = subscribe(sink.address), gr.top_block()
        source = stock_source(tone(60.5, 960, 4), time_tag(1920, ORIGIN.seconds))
        top.connect(source, measure(960, nominal=60), sink)
        top.run(100)
        configuration = sink._server.frames.reply(CONFIG_2)
    *_, before, last = frames_from(connection)
    assert struct.unpack(">H", configuration[-8:-6]) + struct.unpack(
        ">h", configuration[-4:-2]
    ) == (0, rate)
    assert struct.unpack(">f", last[24:28])[0] == pytest.approx(60.5, abs=1e-3)
    assert int.from_bytes(last[6:10], "big") == ORIGIN.seconds + 1
    ticks = int.from_bytes(last[11:14], "big") - int.from_bytes(before[11:14], "big")
    assert ticks * rate == int.from_bytes(configuration[14:18], "big")


def test_wireshark_decodes_every_phasor_sent_unasked(tmp_path):
    samples, faulted = earth_fault(seconds=0.8)
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        options = (
            "--pmu-phasors",
            "--pmu-send-disturbed",
            "--station",
            "Hill 7",
            "--profile",
            "protection",
        )
        rows = table(
            command(
                "track",
                write_comtrade(tmp_path, samples),
                "--pmu-udp",
                listener.getsockname()[1],
                *options,
            ).stdout
        )
        frames = [listener.recv(2000) for _ in range(len(rows) + 1)]
    config, *data = dissect(frames, tmp_path, "udp")
    assert frames[0][20:36] == b"Hill 7".ljust(16)
    assert config["synphasor.num_phasors"].get("show") == "7"
    assert frames[0][-40:-12:4] == bytes([0, 0, 0, 0, 1, 1, 1])  # volts, then amps
    for row, fields in zip(rows, data, strict=True):
        bits = [
            int(fields[f"synphasor.data.{name}"].get("show"), 0)
            for name in ("status", "trigger", "data_modified")
        ]
        assert bits == {"ok": [0, 0, 0], "disturbed": [0, 1, 1]}.get(row["status"], [3, 0, 0])
    sizes, angles = np.frombuffer(frames[13][24:72], ">f4").reshape(-1, 2).T
    expected = faulted * np.exp(2j * np.pi * -0.1 * 0.24)
    assert np.delete(sizes * np.exp(1j * angles), 3) == pytest.approx(
        np.delete(expected, 3), rel=0.002
    )


def test_wireshark_decodes_cfg_3(tmp_path):
    more = Phasor("Feeder 2 phase B current", True, 5)
    frames = Frames(
        nominal=60, report_rate=30, station="Überlandwerk Nord-Ost", more_phasors=(more,)
    )
    config, data = dissect([frames.reply(6), frames.data(0, 60, 0, 1, 0, 0, [2j])], tmp_path, "tcp")
    shown = " ".join(field.get("showname") or field.get("show") or "" for field in config.values())
    for text in ("Configuration Frame 3", "Nord-Ost", "Phase B", "Current", "60Hz", "30 frame"):
        assert text in shown
    assert config["synphasor.checksum.status"].get("show") == "1"
    assert "2.000A" in data["synphasor.phasor"].get("showname")


def test_a_wrong_id_code_is_logged_once(server, caplog):
    with subscribe(server.address) as connection:
        connection.send(order(START, 7) * 3 + order(HEADER))
        connection.recv(1000)
    assert caplog.messages == ["a PMU client asks for ID code 7, but ours is 1"]


def test_sending_alone_opens_no_port(wav, monkeypatch):
    monkeypatch.setattr(socket, "create_server", None)
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        assert command("track", wav(), "--pmu-udp", receiver.getsockname()[1]).returncode == 0
        assert receiver.recv(1000)[0] == 0xAA
