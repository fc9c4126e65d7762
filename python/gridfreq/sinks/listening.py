"""Opening a port."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager

from ..checks import InputError, require_count


@contextmanager
def listening(host: str, port: int) -> Iterator[socket.socket]:
    """A TCP listener, on loopback unless a host is named. It stays open unless the body fails."""
    host, listener = host or "127.0.0.1", None
    require_count("port", port, 0, 65535)
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        listener = socket.create_server(address, family=family)
        yield listener
    except OSError as error:
        if listener:
            listener.close()
        cause = (error.strerror or str(error)).partition(" (")[0]
        raise InputError(f"cannot listen on {host}:{port}: {cause}") from None
