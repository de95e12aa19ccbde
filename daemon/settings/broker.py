"""Where a broker is, and how to be let in."""

import ssl
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

_PLAIN_SCHEMES = ("mqtt", "tcp")
_TLS_SCHEMES = ("mqtts", "ssl", "tls")


@dataclass(frozen=True, slots=True)
class Broker:
    host: str
    port: int = 1883
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: ssl.SSLContext | None = None
    keepalive: int = 10
    """Seconds of silence after which the broker is taken to be gone."""

    @classmethod
    def from_url(cls, url: str) -> "Broker":
        """Read `mqtt://HOST:PORT`. An error never quotes the URL, which may hold a password."""
        try:
            parts = urlsplit(url.strip() if "://" in url else f"mqtt://{url.strip()}")
            host, port = parts.hostname, parts.port
            (host or "").encode("idna")
        except ValueError:
            raise ValueError("expected mqtt://HOST:PORT, with a port from 1 to 65535") from None
        if parts.scheme not in _PLAIN_SCHEMES + _TLS_SCHEMES or not host or port == 0:
            raise ValueError("expected mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS")
        if parts.path.strip("/") or parts.query or parts.fragment:
            raise ValueError("expected nothing after HOST:PORT; topics are set by the prefix")
        secure = parts.scheme in _TLS_SCHEMES
        return cls(
            host,
            port or (8883 if secure else 1883),
            unquote(parts.username) if parts.username else None,
            unquote(parts.password) if parts.password else None,
            ssl.create_default_context() if secure else None,
        )

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"
