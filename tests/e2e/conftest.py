"""Fixtures for tests across real PostgreSQL, Odoo, the sidecar and a browser."""

import re

import pytest
from playwright.sync_api import sync_playwright

from devtools import browser as chromium
from devtools.stack import scratch_stack
from tests.e2e.pdf import set_up_printing
from tests.e2e.visit import Visit

VISITS = pytest.StashKey[list[Visit]]()


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "error_dialog(text): the test expects an Odoo error dialog with this text"
    )


@pytest.fixture(scope="session")
def stack():
    """The product with its demo company. All tests share its database."""
    with scratch_stack("e2e") as running:
        set_up_printing(running)
        yield running


@pytest.fixture(autouse=True)
def _sidecar_is_up(stack):
    """Start the sidecar again if an earlier test left it stopped."""
    stack.sidecar.start()


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(
            executable_path=chromium.ensure(), args=[chromium.LOOPBACK_ONLY]
        )
        yield launched
        launched.close()


@pytest.fixture
def open_page(request, stack, browser):
    """Open the web client as a user. `page.goto` then takes paths such as "/odoo/sales"."""
    visits = request.node.stash.setdefault(VISITS, [])

    def open_as(login, password, phone=False):
        visits.append(Visit(browser, stack.url, phone))
        visits[-1].log_in(login, password)
        return visits[-1].page

    yield open_as
    for visit in visits:
        visit.close()


@pytest.fixture
def page(open_page):
    return open_page("admin", "admin")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    result = yield
    expected = [mark.args[0] for mark in item.iter_markers("error_dialog")]
    visits = item.stash.get(VISITS, [])
    if problems := [text for visit in visits for text in visit.unexpected_problems(expected)]:
        pytest.fail("\n".join(problems), pytrace=False)
    return result


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    stack = getattr(item, "funcargs", {}).get("stack")
    if report.failed and stack and call.when != "teardown":
        report.sections.append(("Evidence", "\n".join(_evidence(item, stack.instance.logs))))
    return report


def _evidence(item, logs):
    yield f"Logs: {logs}"
    name = re.sub(r"\W+", "-", item.name)[:100]
    for number, visit in enumerate(item.stash.get(VISITS, []), start=1):
        yield visit.screenshot(logs / f"{name}-{number}.png")
        yield from visit.problems
