import aiohttp
import pytest

from daemon.web import serve
from tests.support.monitors import Stage


@pytest.fixture
def stage():
    return Stage()


@pytest.fixture
async def client(stage):
    async with (
        serve(stage.monitor, stage.metrics, "127.0.0.1", 0) as port,
        aiohttp.ClientSession(f"http://127.0.0.1:{port}") as session,
    ):
        yield session


async def fetch(client, path, method="GET"):
    async with client.request(method, path) as response:
        await response.read()
        return response


@pytest.mark.parametrize(
    "path", ["/nothing", "/metrics/more", "/api", "/static/web/assets/", "/static/web/server.py"]
)
async def test_other_paths_are_not_found(client, path):
    assert (await fetch(client, path)).status == 404


@pytest.mark.parametrize("method", ["POST", "PUT", "DELETE"])
async def test_nothing_can_be_changed(client, method):
    assert (await fetch(client, "/api/schedule", method)).status == 405


async def test_a_daemon_without_a_broker_is_healthy_but_not_ready(client, stage):
    assert (await fetch(client, "/readyz")).status == 200
    stage.monitor.connection_changed(False)
    assert (await fetch(client, "/healthz")).status == 200
    readiness = await fetch(client, "/readyz")
    assert readiness.status == 503
    assert "broker" in await readiness.text()


@pytest.mark.parametrize("topic", ["schedule", "state"])
async def test_the_api_gives_the_published_payload_once_there_is_one(client, stage, topic):
    assert (await fetch(client, f"/api/{topic}")).status == 503
    getattr(stage, topic)()
    assert await (await fetch(client, f"/api/{topic}")).json() == getattr(stage.monitor, topic)


async def test_the_page_may_load_only_from_the_daemon(client):
    policy = (await fetch(client, "/")).headers["Content-Security-Policy"]
    sources = dict(directive.split(maxsplit=1) for directive in policy.split(";"))
    assert sources["default-src"] == "'none'"
    assert set(sources.values()) == {"'none'", "'self'"}


async def test_a_reader_that_is_up_to_date_is_not_sent_the_view_again(client, stage):
    stage.state()
    first = await (await fetch(client, "/api/dashboard")).json()
    second = await (await fetch(client, f"/api/dashboard?revision={first['revision']}")).json()
    assert first["view"]["chart"]["title"] == "kitchen"
    assert second["view"] is None


async def test_a_port_that_is_taken_is_an_error(stage):
    async with serve(stage.monitor, stage.metrics, "127.0.0.1", 0) as port:
        with pytest.raises(OSError, match=str(port)):
            async with serve(stage.monitor, stage.metrics, "127.0.0.1", port):
                pass
