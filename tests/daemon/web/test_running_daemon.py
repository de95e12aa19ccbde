"""The dashboard in a browser, on real processes."""

import re

from playwright.sync_api import expect

from tests.support.browser import MARKUP
from tests.support.clients import Listener
from tests.support.waiting import wait_until


def test_the_demo_can_be_watched_to_its_end(page, processes):
    demo = processes.command("demo", "--speed", 50, "--http", "127.0.0.1:0", "--keep-running")
    address = wait_until(lambda: re.search(r"http://\S+", demo.stdout.read_text()), "the address")
    page.goto(address[0])
    expect(page.locator("#mode")).to_contain_text("Dispatching")
    expect(page.locator("#orders tr", has_text="rush")).to_contain_text("done")
    expect(page.locator("#notices")).to_contain_text("order completed")
    expect(page.locator("#tanks .gauge")).to_have_count(5)

    page.get_by_role("button", name="Show all").click()
    for drawn in [".bar.done", ".bar.downtime", ".now"]:
        expect(page.locator(f".surface {drawn}").first).to_be_attached()


def test_a_large_plan_is_drawn_and_the_loss_of_broker_and_daemon_is_told(
    page, mosquitto, processes
):
    daemon = processes.daemon(mosquitto, "--refine-time", 0).wait_ready()
    page.goto(daemon.http_url)
    with Listener(mosquitto) as plant:
        plant.send("order_placed", order=MARKUP, product="X", quantity=200)
    expect(page.locator("#orders")).to_contain_text(MARKUP)
    page.get_by_role("button", name="Show all").click()
    page.wait_for_function(
        "() => document.querySelectorAll('.surface .bar.planned:not(.assists)').length > 1000"
    )

    alarm = page.get_by_role("alert")
    mosquitto.kill()
    expect(alarm).to_contain_text("No connection to the broker")
    mosquitto.start()
    expect(alarm).to_be_empty()

    daemon.kill()
    expect(alarm).to_contain_text("stale")
    expect(page).to_have_title(re.compile("stale"))
    expect(page.locator("#orders")).to_contain_text(MARKUP)
