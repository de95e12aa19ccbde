"""The HTTP server. It has no route that changes anything."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web

from daemon.metrics import Metrics
from daemon.monitor import Monitor
from daemon.web.routes import Routes
from daemon.web.static_files import file_routes

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
    "Server": "batchreach",
}


@asynccontextmanager
async def serve(monitor: Monitor, metrics: Metrics, host: str, port: int) -> AsyncIterator[int]:
    """Serve until the block is left, and yield the port. Raises `OSError` if it is taken."""
    application = web.Application()
    application.add_routes([*Routes(monitor, metrics).table(), *file_routes()])
    application.on_response_prepare.append(_add_headers)
    runner = web.AppRunner(application, access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        await web.TCPSite(runner, host, port).start()
        yield runner.addresses[0][1]
    finally:
        await runner.cleanup()


async def _add_headers(_request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
