"""The daemon's Prometheus metrics."""

from daemon.metrics.registry import Metrics

__all__ = ["Metrics"]
