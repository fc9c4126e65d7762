"""Commands that run in real time, and the servers round them. All is on loopback."""

import contextlib
import socket
import subprocess
import threading
import time
import urllib.request

from helpers import GRIDFREQ


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def rows_in(path):
    return path.read_text().count("\n") - 1 if path.exists() else 0


def feed(write, pieces, seconds_each):
    """In a thread, on time. A piece that is None is lost, and one that can be called is called."""

    def work():
        began = time.monotonic()
        with contextlib.suppress(OSError, ValueError):
            for index, piece in enumerate(pieces):
                time.sleep(max(began + (index + 1) * seconds_each - time.monotonic(), 0))
                if piece is not None:
                    piece() if callable(piece) else write(piece)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread


@contextlib.contextmanager
def running(*arguments, **options):
    options = {"stderr": subprocess.PIPE, "bufsize": 0, **options}
    with subprocess.Popen([*GRIDFREQ, *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def message(process, words):
    """The next line on standard error that has these words."""
    return next(line for line in map(bytes.decode, process.stderr) if words in line)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def fetch(url):
    return (
        urllib.request.build_opener(urllib.request.ProxyHandler({}))
        .open(url, timeout=5)
        .read()
        .decode()
    )


def _answers(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def broker(folder, port, anonymous=True):
    """A mosquitto, and the payloads that reach a subscriber, by topic."""
    from paho.mqtt import client

    settings = folder / "mosquitto.conf"
    settings.write_text(f"listener {port} 127.0.0.1\nallow_anonymous {str(anonymous).lower()}\n")
    heard, listener = {}, client.Client()
    listener.on_connect = lambda *_: listener.subscribe("#")
    listener.on_message = lambda _, __, m: heard.setdefault(m.topic, []).append(m.payload.decode())
    with subprocess.Popen(
        ["/usr/sbin/mosquitto", "-c", settings], stderr=subprocess.DEVNULL
    ) as process:
        try:
            wait_for(lambda: _answers(port))
            listener.connect("127.0.0.1", port)
            listener.loop_start()
            yield heard
        finally:
            listener.disconnect()
            process.kill()
