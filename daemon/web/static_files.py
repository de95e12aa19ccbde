"""Routes for the dashboard's own files. Each has a route, so no request names a path on disk."""

from collections.abc import Iterator
from pathlib import Path

from aiohttp import web

from daemon.charts.export import ASSETS as CHART_ASSETS

_ASSETS = Path(__file__).parent / "assets"
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def file_routes() -> Iterator[web.RouteDef]:
    yield _route("/", _ASSETS / "index.html", "text/html")
    yield _route("/work-list", _ASSETS / "work-list.html", "text/html")
    # The addresses mirror the folders, so that imports resolve alike on disk and in a browser.
    for folder in (_ASSETS, CHART_ASSETS):
        for file in folder.iterdir():
            if file.suffix in _TYPES:
                address = f"/static/{folder.parent.name}/{folder.name}/{file.name}"
                yield _route(address, file, _TYPES[file.suffix])


def _route(address: str, file: Path, content_type: str) -> web.RouteDef:
    content = file.read_bytes()

    async def send(_request: web.Request) -> web.Response:
        return web.Response(body=content, content_type=content_type, charset="utf-8")

    return web.get(address, send)
