"""The board, the two stock wizards and the printed order in the web client."""

from datetime import date

import pytest
from playwright.sync_api import expect

from tests.e2e.shop import Shop, day


@pytest.fixture
def shop(stack):
    return Shop(stack)


def test_a_salesperson_goes_from_the_board_to_an_order_and_back(shop, open_page):
    shop.call("perish.subtype", "write", [shop.subtype], {"name": "<b>Black</b>"})
    shop.lot("Old", harvested=-5, quantity=20)
    shop.lot("Fresh", harvested=-1, quantity=30)
    shop.call("sale.order", "action_confirm", [shop.quote(8)])
    page = open_page(*shop.user("sales_team.group_sale_salesman"))

    page.locator(".o_navbar_apps_menu button").click()
    page.get_by_role("menuitem", name="Perishables").click()
    page.get_by_role("button", name="Availability").click()
    page.locator("[data-menu-xmlid='perish_atp.menu_board']").click()
    page.get_by_placeholder("Search products and subtypes").fill(shop.product_name)
    row = page.locator(".o_perish_board tbody tr")
    expect(row).to_have_count(1)
    expect(row).to_contain_text("<b>Black</b>")
    cells = row.locator(".o_perish_cell")
    expect(cells).to_have_text(["42"] * 4 + ["30"] * 4 + ["–"] * 6)
    assert "12 kg at 80% of the price" in cells.first.get_attribute("aria-label")

    cells.first.click()
    old = page.locator(".o_perish_sublot", has_text="Old")
    expect(old).to_contain_text(shop.customer_name)
    old.get_by_role("link").last.click()
    expect(page.locator(".o_perish_promise")).to_contain_text("Promised")
    page.locator(".breadcrumb").get_by_text("Board").click()
    expect(row).to_have_count(1)


def test_a_warehouse_user_regrades_part_of_a_lot(shop, open_page):
    lot = shop.lot("Mixed", harvested=-1, quantity=20)
    shop.add_subtype("Bruised")
    page = open_page(*shop.user("stock.group_stock_user"))

    page.goto(f"/odoo/perishable-lots/{lot}")
    page.get_by_role("button", name="Regrade").click()
    page.locator(".modal [name=quantity] input").fill("6")
    page.locator(".modal [name=subtype_id] input").click()
    page.get_by_role("option", name="Bruised").click()
    page.locator(".modal").get_by_role("button", name="Regrade").click()
    expect(page.locator("[name=perish_subtype_id] input")).to_have_value("Bruised")
    assert sorted(row["product_qty"] for row in shop.read("stock.lot", ["product_qty"])) == [6, 14]


def test_a_manager_adopts_old_lots_and_types_one_harvest(shop, open_page):
    for name, expires in (("Dated", f"{day(7)} 12:00:00"), ("Undated", False)):
        lot = shop.lot(name, harvested=0, quantity=5)
        label = {"perish_subtype_id": False, "perish_harvest_date": False}
        shop.call("stock.lot", "write", [lot], {**label, "expiration_date": expires})
    page = open_page(*shop.user("stock.group_stock_manager"))

    page.goto("/odoo/availability-board")
    page.get_by_role("button", name="Configuration").click()
    page.get_by_role("menuitem", name="Adopt Existing Lots").click()
    row = page.locator("[name=unclear_ids] .o_data_row", has_text="Undated")
    expect(row).to_contain_text("no expiry date")
    row.locator("[name=harvest_date]").click()
    row.locator("[name=harvest_date] input").fill("-1d")
    page.keyboard.press("Tab")
    page.get_by_role("button", name="Adopt", exact=True).click()
    expect(page.locator(".o_notification")).to_contain_text("Adopted: 2")
    lots = shop.read("stock.lot", ["name", "perish_harvest_date"])
    harvests = {lot["name"]: lot["perish_harvest_date"] for lot in lots}
    assert harvests == {"Dated": day(-3), "Undated": day(-1)}


def test_a_printed_order_shows_its_terms_as_text(shop, page):
    shop.call(
        "perish.subtype", "write", [shop.subtype], {"name": "<i>Black</i>", "origin": "Bursa"}
    )
    shop.lot("Fresh", harvested=-1, quantity=30)
    page.goto(f"/report/html/sale.report_saleorder/{shop.quote(8)}")
    arrives = f"{date.fromisoformat(day(0)):%m/%d/%Y}"
    expect(page.locator(".o_perish_term")).to_have_text(
        ["<i>Black</i> · Origin: Bursa", f"Guaranteed 9 days left on arrival on {arrives}"]
    )
