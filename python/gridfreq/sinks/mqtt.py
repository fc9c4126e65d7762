"""Reports and events to an MQTT broker, with Home Assistant's discovery."""

import json
import logging
import math
import os
import re
from contextlib import suppress
from typing import Any
from urllib.parse import unquote, urlsplit

from .. import __version__
from ..checks import InputError
from ..reports import Array, Instant
from .event_log import station_events
from .tables import REPORT_COLUMNS, UNCERTAINTY, JsonTexts

log = logging.getLogger("gridfreq")

PASSWORD = "GRIDFREQ_MQTT_PASSWORD"
_PORTS = {"mqtt": 1883, "mqtts": 8883}
_REFUSALS = 4, 5, 134, 135  # a wrong name or password, in MQTT 3 and 5
_MOST_WAITING = 1000  # events, while the broker is away


def _client() -> Any:
    try:
        from paho.mqtt import client  # type: ignore[import-untyped,unused-ignore]
    except ImportError:
        raise InputError("--mqtt needs paho: apt install python3-paho-mqtt") from None
    version = getattr(client, "CallbackAPIVersion", None)
    return client.Client(version.VERSION2) if version else client.Client()


class MqttPublisher:
    """A writer of reports. It sends one a second, and none while the broker is away."""

    def __init__(
        self, url: str, station: str, nominal: float, report_rate: float, unit: str
    ) -> None:
        parts = urlsplit(url)
        if ":" in parts.netloc.rpartition("@")[0]:
            raise InputError(f"others can read a command line; put the MQTT password in {PASSWORD}")
        self._topic = unquote(parts.path).strip("/") or "gridfreq"
        if (
            parts.scheme not in _PORTS
            or not parts.hostname
            or re.search(r"[+#\0]", self._topic + "#" * ("#" in url))
        ):
            raise InputError(
                "--mqtt must be mqtt://[USER@]HOST[:PORT][/TOPIC] or mqtts://, with no + or "
                "# in the topic"
            )
        self._station, self._unit = station, unit
        self._address = f"{parts.hostname}:{parts.port or _PORTS[parts.scheme]}"
        self._texts = JsonTexts(REPORT_COLUMNS, [UNCERTAINTY])
        self._events = station_events(nominal, report_rate, self._send_events)
        self._second, self._is_away, self._has_connected = -math.inf, False, False
        self._refusal: str | None = None
        client = self._client = _client()
        if parts.username:
            client.username_pw_set(unquote(parts.username), os.environ.get(PASSWORD))
        if parts.scheme == "mqtts":
            client.tls_set()
        client.will_set(f"{self._topic}/status", "offline", 1, True)
        client.reconnect_delay_set(1, 4)
        client.max_queued_messages_set(_MOST_WAITING)
        client.on_connect, client.on_message = self._connected, self._announce
        client.on_disconnect = client.on_connect_fail = self._lost
        client.connect_async(parts.hostname, parts.port or _PORTS[parts.scheme], 15)
        client.loop_start()

    def write(self, rows: Array, origin: Instant) -> None:
        if self._refusal:
            raise InputError(self._refusal)
        self._events.write(rows, origin)
        second = math.floor(rows["time"][-1] + origin.fraction + 1e-6)
        if second != self._second and self._client.is_connected() and not self._is_away:
            self._second = second
            self._client.publish(f"{self._topic}/report", self._texts.of(rows[-1:], origin)[0])

    def close(self) -> None:
        self._client.on_disconnect = None
        if self._client.is_connected() and not self._is_away:
            farewell = self._client.publish(f"{self._topic}/status", "offline", 1, True)
            with suppress(RuntimeError, ValueError):
                farewell.wait_for_publish(0.5)
        self._client.disconnect()

    def _send_events(self, events: list[str]) -> None:
        for event in events:
            self._client.publish(f"{self._topic}/event", event, 1)

    def _connected(self, client: Any, _data: Any, _flags: Any, code: Any, *_: Any) -> None:
        if getattr(code, "value", code) in _REFUSALS and not self._has_connected:
            self._refusal = (
                f"the MQTT broker at {self._address} refuses this user, or the password in "
                f"{PASSWORD}"
            )
        if code == 0:
            log.info("publishing to %s under %s/", self._address, self._topic)
            self._is_away, self._has_connected = False, True
            client.subscribe("homeassistant/status")
            self._announce()

    def _lost(self, *_: Any) -> None:
        if not (self._is_away or self._refusal):
            log.warning("the MQTT broker at %s does not answer; trying again", self._address)
        self._is_away = True

    def _announce(self, *_: Any) -> None:
        node = re.sub(r"[^A-Za-z0-9_-]", "_", self._topic)
        device = {
            "identifiers": [node],
            "name": self._station,
            "model": "gr-gridfreq",
            "sw_version": __version__,
        }
        voltage = {"device_class": "voltage"} if self._unit == "V" else {}
        for key, name, unit, more in (
            (
                "frequency_hz",
                "Frequency",
                "Hz",
                {"device_class": "frequency", "suggested_display_precision": 3},
            ),
            ("rocof_hz_s", "ROCOF", "Hz/s", {}),
            ("magnitude_rms", "Magnitude", self._unit, voltage),
            ("status", "Status", None, {}),
        ):
            value = f"value_json.{key}" + " if value_json.status == 'ok' else None" * (
                unit is not None
            )
            config = {
                "name": name,
                "unique_id": f"{node}_{key}",
                "state_topic": f"{self._topic}/report",
                "value_template": f"{{{{ {value} }}}}",
                "availability_topic": f"{self._topic}/status",
                "expire_after": 120,
                "device": device,
                **({} if unit is None else {"state_class": "measurement"}),
                **({"unit_of_measurement": unit} if unit else {}),
                **more,
            }
            self._client.publish(
                f"homeassistant/sensor/{node}/{key}/config", json.dumps(config), 1, True
            )
        self._client.publish(f"{self._topic}/status", "online", 1, True)
