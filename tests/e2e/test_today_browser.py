from playwright.sync_api import expect

from tests.e2e.packhouse import Packhouse


def test_a_planner_opens_the_app_on_today_and_works_through_its_cards(stack, open_page):
    packer = Packhouse(stack)
    packer.call("res.partner", "write", [packer.partner], {"name": "<b>Grocer</b> & Co"})
    packer.call("sale.order", "action_perish_confirm_unserved", [packer.quote(30, due=4)])
    packer.wait_for("proposed", packer.start("production"))
    page = open_page(*packer.add_user("perish_atp.group_planner"))

    page.locator(".o_navbar_apps_menu button").click()
    page.get_by_role("menuitem", name="Perishables").click()
    expect(page.locator("[data-topic=at_risk]")).to_contain_text("No promise is at risk")
    no_lot = page.locator("[data-topic=no_lot]")
    expect(no_lot.locator(".o_perish_total")).to_contain_text("300.00")
    expect(no_lot.locator(".o_perish_item")).to_contain_text("<b>Grocer</b> & Co")

    no_lot.get_by_role("button", name="Review Lines").click()
    expect(page.locator(".o_data_row")).to_have_count(1)
    page.locator(".breadcrumb").get_by_text("Today").click()

    page.get_by_role("button", name="Review Proposals").click()
    page.locator("button[name=action_apply]").click()
    expect(page.locator("button[name=action_view_orders]")).to_be_visible()
    page.locator(".breadcrumb").get_by_text("Today").click()
    expect(page.locator("[data-topic=proposals]")).to_contain_text("No proposal is waiting")
    assert packer.ordered() == 30
