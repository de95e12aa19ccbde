"""The routes that report on the running daemon."""

from aiohttp import web
from prometheus_client import generate_latest

from daemon.metrics import Metrics
from daemon.monitor import Monitor, Payload
from daemon.web.feed import Feed
from daemon.web.work_list_view import work_list_view


class Routes:
    def __init__(self, monitor: Monitor, metrics: Metrics) -> None:
        self._monitor = monitor
        self._metrics = metrics
        self._feed = Feed(monitor)

    def table(self) -> list[web.RouteDef]:
        return [
            web.get("/healthz", self._health),
            web.get("/readyz", self._readiness),
            web.get("/metrics", self._exposition),
            web.get("/api/schedule", self._schedule),
            web.get("/api/state", self._state),
            web.get("/api/dashboard", self._dashboard),
            web.get("/api/work-list", self._work_list),
        ]

    async def _health(self, _request: web.Request) -> web.Response:
        return web.Response(text="ok\n")

    async def _readiness(self, _request: web.Request) -> web.Response:
        if problem := self._monitor.problem:
            return web.Response(status=503, text=f"not ready: {problem}\n")
        return web.Response(text="ready\n")

    async def _exposition(self, _request: web.Request) -> web.Response:
        headers = {"Content-Type": "text/plain; version=0.0.4; charset=utf-8"}
        return web.Response(body=generate_latest(self._metrics), headers=headers)

    async def _schedule(self, _request: web.Request) -> web.Response:
        return _latest("schedule", self._monitor.schedule)

    async def _state(self, _request: web.Request) -> web.Response:
        return _latest("state", self._monitor.state)

    async def _dashboard(self, request: web.Request) -> web.Response:
        return web.json_response(text=self._feed.answer(request.query.get("revision")))

    async def _work_list(self, request: web.Request) -> web.Response:
        return web.json_response(work_list_view(self._monitor, request.query.get("unit")))


def _latest(name: str, payload: Payload | None) -> web.Response:
    if payload is None:
        return web.json_response({"error": f"there is no {name} yet"}, status=503)
    return web.json_response(payload)
