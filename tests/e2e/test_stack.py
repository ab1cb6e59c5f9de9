"""The fixtures that the other end-to-end tests use."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

from devtools.network import answers
from devtools.rpc import OdooError, api_user
from tests.e2e.visit import Visit


def test_odoo_has_the_demo_company_and_knows_its_sidecar(stack):
    odoo = stack.rpc()

    def parameter(name):
        return odoo.call("ir.config_parameter", "get_param", f"perish_atp.{name}")

    assert parameter("sidecar_url") == stack.sidecar_url
    assert parameter("sidecar_token") == stack.token
    assert odoo.call("perish.subtype", "search_count", []) > 0
    assert odoo.call("ir.module.module", "search_count", [("demo", "=", True)]) == 0


def test_the_sidecar_can_log_in_to_odoo(stack):
    sidecar_user = stack.rpc().ref("perish_atp.user_sidecar")
    login = ("perish_sidecar", stack.sidecar_password)
    assert api_user(stack.url, stack.database, *login) == sidecar_user


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_the_sidecar_comes_back_at_its_address(stack, ending):
    getattr(stack.sidecar, ending)()
    assert not answers(stack.sidecar.port, "/health")
    stack.sidecar.start()
    assert answers(stack.sidecar.port, "/health")


def test_the_client_returns_none_and_raises_refusals(stack):
    odoo = stack.rpc()
    assert odoo.call("res.partner", "action_unarchive", []) is None
    with pytest.raises(OdooError, match="does not exist") as refusal:
        odoo.call("res.partner", "copy", [2**30])
    assert refusal.value.name == "MissingError"


def test_threads_can_share_a_client(stack):
    odoo = stack.rpc()
    codes = ["BE", "BR", "ES", "NL", "PT", "NZ"]

    def look_up(code):
        return odoo.call("res.country", "search_read", [("code", "=", code)], ["code"])[0]["code"]

    with ThreadPoolExecutor(len(codes)) as pool:
        assert list(pool.map(look_up, codes)) == codes


def test_the_web_client_opens(page):
    page.goto("/odoo/sales")
    expect(page.locator(".o_list_view")).to_be_visible()


def test_a_visit_notices_crashes_and_error_dialogs(stack, browser):
    visit = Visit(browser, stack.url)
    visit.log_in("admin", "admin")
    visit.page.evaluate(
        """() => {
            const script = document.createElement("script");
            script.textContent = "Promise.reject(new Error('bruised'))";
            document.head.append(script);
        }"""
    )
    expect(visit.page.locator(".o_error_dialog")).to_be_visible()
    problems = visit.unexpected_problems()
    visit.close()
    assert any(problem.startswith("Error dialog") for problem in problems)
