"""An integrator follows the checklist from a new company to its first promise and plan."""

import uuid

from playwright.sync_api import expect

from tests.e2e.packhouse import MANAGER, NO_TIME_LIMIT, OdooUser, day


def new_company(stack):
    """The login of its administrator. It has no warehouse, and plans nothing at night."""
    admin, login = stack.rpc(), uuid.uuid4().hex
    kinds = ("promise", "production", "forecast", "replenishment")
    settings = {f"perish_nightly_{kind}": "off" for kind in kinds}
    settings |= {"name": f"Farm {login[:6]}", "perish_time_limit": NO_TIME_LIMIT}
    company = admin.call("res.company", "create", settings)
    groups = [admin.ref(group) for group in ("base.group_system", *MANAGER)]
    user = {"name": "Integrator", "login": login, "password": login, "tz": "UTC"}
    user |= {"company_id": company, "company_ids": [company], "group_ids": groups}
    admin.call("res.users", "create", user)
    # Other tests' administrator stays in the demo company alone.
    admin.call("res.users", "write", [admin.uid], {"company_ids": [(3, company)]})
    return login


class Checklist:
    def __init__(self, page):
        self.page = page

    def step(self, name):
        return self.page.locator(".o_kanban_record", has_text=name)

    def start(self, name):
        self.step(name).get_by_role("button").first.click()

    def fill(self, **values):
        for name, value in values.items():
            self.page.locator(f"[name={name}] input").last.fill(str(value))

    def choose(self, name, text):
        self.fill(**{name: text})
        self.page.locator(".o-autocomplete--dropdown-item", has_text=text).first.click()

    def save_dialog(self):
        self.page.locator(".modal-footer").get_by_role("button", name="Save").click()
        expect(self.page.locator(".modal")).to_have_count(0)

    def go_back(self):
        self.page.locator(".o_breadcrumb").get_by_text("Set-up Checklist").click()

    def expect_done(self, name, done=True):
        expect(self.step(name).get_by_title("Done" if done else "To do")).to_be_visible()


def test_an_integrator_gets_from_a_new_company_to_a_promise_and_a_plan(stack, open_page):
    login = new_company(stack)
    odoo, product, partner = OdooUser(stack.rpc(login, login)), f"Figs {login[:6]}", login[:8]
    odoo.create("res.partner", name=partner)
    page = open_page(login, login)
    checklist = Checklist(page)

    page.goto("/odoo/perishables-checklist")
    for name in ("time zone", "your stock", "first promise", "expect to sell", "first plan"):
        checklist.expect_done(name, done=False)
    checklist.start("time zone")
    checklist.save_dialog()
    checklist.expect_done("time zone")

    checklist.start("Add a perishable product")
    checklist.fill(name=product, list_price=6, cost=2, shelf_life=8)
    checklist.save_dialog()
    checklist.start("your stock")
    checklist.fill(quantity=50)
    checklist.save_dialog()
    checklist.expect_done("your stock")

    checklist.start("first promise")
    checklist.choose("partner_id", partner)
    page.get_by_text("Add a product").click()
    checklist.choose("product_template_id", product)
    expect(page.locator(".o_perish_promise")).to_contain_text("8 days left")
    page.get_by_role("button", name="Confirm", exact=True).click()
    expect(page.locator(".o_perish_promise")).to_contain_text("Promised")
    checklist.go_back()
    checklist.expect_done("first promise")

    checklist.expect_done("Connect the solver")
    checklist.start("how you get the product")
    checklist.choose("partner_id", partner)
    checklist.save_dialog()

    checklist.start("expect to sell")
    page.get_by_role("button", name="New", exact=True).click()
    checklist.fill(mean=200)
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".o_selected_row")).to_have_count(0)
    checklist.go_back()
    checklist.expect_done("expect to sell")

    checklist.start("first plan")
    page.locator("button[name=action_apply]").click()
    expect(page.locator("button[name=action_apply]")).to_have_count(0)
    checklist.go_back()
    checklist.expect_done("first plan")
    [line] = odoo.find("purchase.order.line", ["name", "product_qty", "date_planned"])
    assert (line["name"], line["product_qty"] > 100) == (product, True)
    assert line["date_planned"][:10] <= day(7)
