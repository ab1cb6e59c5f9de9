"""Times what a user does in Odoo's web client, from inside the page."""

import json
import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from playwright.sync_api import Page, ViewportSize, sync_playwright

from devtools import browser

VIEWPORT: ViewportSize = {"width": 1440, "height": 900}
TIMEOUT_MS = 300_000

# Odoo draws a list from its cache before the server answers, so the clock also waits for calls.
INSTALL = """
let pending = 0;
const send = XMLHttpRequest.prototype.send;
XMLHttpRequest.prototype.send = function (body) {
    pending++;
    this.addEventListener("loadend", () => pending--);
    return send.call(this, body);
};
window.timed = async (act, shown, timeout) => {
    performance.clearResourceTimings();
    const started = performance.now();
    await act();
    for (let quiet = 0; quiet < 2; ) {
        await new Promise(requestAnimationFrame);
        const error = document.querySelector(".o_error_dialog");
        if (error || performance.now() - started > timeout) {
            throw new Error(error?.innerText || `Nothing matches ${shown}`);
        }
        quiet = !pending && document.querySelector(shown) ? quiet + 1 : 0;
    }
    const calls = performance.getEntriesByType("resource")
        .filter((entry) => entry.initiatorType === "xmlhttprequest");
    const server = calls.reduce((sum, call) => sum + call.responseStart - call.requestStart, 0);
    return [performance.now() - started, server];
};
"""
SERVICES = "odoo.__WOWL_DEBUG__.root.env.services"


class Time(NamedTuple):
    """In milliseconds. Calls that overlap each count in full towards `server`."""

    browser: float
    server: float


def medians(steps: Mapping[str, Callable[[], Time]], rounds: int) -> dict[str, Time]:
    """The steps take turns, so that a busy moment slows all alike. An extra round warms up."""
    taken = [{name: act() for name, act in steps.items()} for _ in range(rounds + 1)]
    return {name: _median([times[name] for times in taken[1:]]) for name in steps}


def _median(times: Sequence[Time]) -> Time:
    return Time(*map(statistics.median, zip(*times, strict=True)))


def timed(page: Page, script: str, shown: str) -> Time:
    """Run JavaScript, and wait until the selector `shown` is drawn and no call is open."""
    call = f"([shown, timeout]) => timed(async () => {{ {script} }}, shown, timeout)"
    return Time(*page.evaluate(call, [shown, TIMEOUT_MS]))


def timed_action(page: Page, action: object, shown: str) -> Time:
    """Open an action, given by its id or in full."""
    script = f"await {SERVICES}.action.doAction({json.dumps(action)}, {{clearBreadcrumbs: true}})"
    return timed(page, script, shown)


@contextmanager
def logged_in(url: str) -> Iterator[Page]:
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=browser.ensure(), args=[browser.LOOPBACK_ONLY]
        )
        page = chromium.new_page(base_url=url, viewport=VIEWPORT)
        page.set_default_timeout(TIMEOUT_MS)
        page.add_init_script(INSTALL)
        page.goto("/web/login")
        page.locator("input[name=login]").fill("admin")
        page.locator("input[name=password]").fill("admin")
        page.keyboard.press("Enter")
        page.locator(".o_action_manager > *").wait_for()
        yield page
