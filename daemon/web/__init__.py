"""The daemon's read-only HTTP side: dashboard, metrics, health and the latest payloads."""

from daemon.web.server import serve

__all__ = ["serve"]
