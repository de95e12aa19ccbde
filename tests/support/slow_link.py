"""A slow link to a broker: a loopback proxy whose connections share one rate in each direction."""

import contextlib
import socket
import threading
import time

_SEGMENT = 1460


class _Wire:
    """Carries one segment at a time, in the order they come."""

    def __init__(self):
        self._free_at = 0.0
        self._lock = threading.Lock()

    def carry(self, seconds):
        with self._lock:
            now = time.monotonic()
            done = self._free_at = max(self._free_at, now - 0.002) + seconds  # Sleeps run over.
        time.sleep(max(0, done - now))


class SlowLink:
    """Stands in for the broker. `bits_per_second` may be changed at any time."""

    def __init__(self, broker, bits_per_second=float("inf"), most_connections=float("inf")):
        self.bits_per_second = bits_per_second
        self._most_connections = most_connections
        self._broker_port = broker.port
        self._server = socket.create_server(("127.0.0.1", 0))
        self.port = self._server.getsockname()[1]
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self._up, self._down = _Wire(), _Wire()
        self._clients = set()
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        _shut(self._server, *self._clients)
        self._server.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                client, _ = self._server.accept()
                threading.Thread(target=self._serve, args=[client], daemon=True).start()

    def _serve(self, client):
        with contextlib.suppress(OSError), client:
            if len(self._clients) >= self._most_connections:
                return
            with socket.create_connection(("127.0.0.1", self._broker_port)) as broker:
                self._clients.add(client)
                back = [broker, client, self._down]
                (answers := threading.Thread(target=self._pass_on, args=back, daemon=True)).start()
                self._pass_on(client, broker, self._up)
                self._clients.discard(client)
                answers.join()

    def _pass_on(self, source, target, wire):
        with contextlib.suppress(OSError):
            target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while segment := source.recv(_SEGMENT):
                wire.carry(8 * len(segment) / self.bits_per_second)
                target.sendall(segment)
        _shut(source, target)


def _shut(*sockets):
    for each in sockets:
        with contextlib.suppress(OSError):
            each.shutdown(socket.SHUT_RDWR)
