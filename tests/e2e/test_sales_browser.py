"""Order entry and delivery in the web client, by users with ordinary rights."""

import pytest
from playwright.sync_api import expect

from tests.e2e.shop import Shop, day


@pytest.fixture
def shop(stack):
    return Shop(stack)


def pick(page, field, name):
    field.fill(name)
    page.get_by_role("option", name=name, exact=True).click()


def enter_order(page, shop, quantity):
    page.goto("/odoo/sales/new")
    pick(page, page.locator("[name=partner_id] input"), shop.customer_name)
    page.get_by_role("button", name="Add a product").click()
    row = page.locator(".o_selected_row")
    pick(page, row.locator("[name=product_template_id] input"), shop.product_name)
    expect(row.locator(".o_perish_promise")).to_be_visible()
    row.locator("[name=product_uom_qty] input").fill(str(quantity))
    page.keyboard.press("Tab")
    return page.locator(".o_data_row", has=page.locator(".o_perish_promise"))


def test_a_salesperson_enters_an_order_pins_a_fresher_lot_and_confirms(shop, open_page):
    shop.lot("Old", harvested=-5, quantity=20)
    fresh = shop.lot("Fresh", harvested=-1, quantity=20)
    shop.call("product.product", "write", [shop.product], {"standard_price": 9})
    page = open_page(*shop.user("sales_team.group_sale_salesman"))

    row = enter_order(page, shop, 12)
    expect(row).to_contain_text("5 days left")
    expect(row).to_contain_text("20% off")
    expect(row).to_contain_text("96.00")
    expect(row).to_contain_text("Below cost")

    row.locator(".o_perish_promise").click()
    page.locator(".modal .o_data_row", has_text="Fresh").get_by_text("Take This").click()
    expect(row).to_contain_text("9 days left")
    expect(row).to_contain_text("120.00")
    expect(row).not_to_contain_text("Below cost")

    page.get_by_role("button", name="Confirm", exact=True).click()
    expect(row).to_contain_text("Promised")
    assert shop.reserved() == {fresh: 12}


@pytest.mark.error_dialog("cannot be delivered")
@pytest.mark.error_dialog("cannot be promised")
def test_a_refused_order_is_split_in_one_click(shop, open_page):
    old, fresh = shop.lot("Old", -5, 20), shop.lot("Fresh", -1, 20)
    page = open_page(*shop.user("sales_team.group_sale_salesman"))

    row = enter_order(page, shop, 30)
    expect(row).to_contain_text("No lot")
    page.get_by_role("button", name="Send", exact=True).click()
    page.locator(".modal").get_by_role("button", name="Send Anyway").click()
    expect(page.locator(".modal [name=subject]")).to_be_visible()
    expect(page.locator(".o_error_dialog")).to_have_count(0)
    page.locator(".modal .btn-close").click()
    page.get_by_role("button", name="Confirm", exact=True).click()
    expect(page.locator(".modal")).to_contain_text("the largest has 20 kg")
    page.locator(".modal-footer").get_by_role("button", name="Close").click()

    row.locator(".o_perish_promise").click()
    split = page.locator(".modal .o_data_row", has_text="Split")
    expect(split.locator("[name=total]")).to_contain_text("260.00")
    split.get_by_text("Do This").click()
    expect(row).to_have_count(2)
    expect(page.locator("[name=tax_totals]")).to_contain_text("260.00")
    page.get_by_role("button", name="Confirm", exact=True).click()
    expect(row.last).to_contain_text("Promised")
    assert shop.reserved() == {old: 20, fresh: 10}


def test_a_manager_allows_goods_older_than_the_last_delivery(shop, open_page):
    def delivery_of(lot):
        order = shop.quote(5)
        shop.call("sale.order.line", "write", lines_of(order), {"perish_lot_id": lot})
        shop.call("sale.order", "action_confirm", [order])
        return shop.call("stock.picking", "search", [("sale_id", "=", order)])

    def lines_of(order):
        return shop.call("sale.order.line", "search", [("order_id", "=", order)])

    [older], fresher = delivery_of(shop.lot("Old", -5, 20)), delivery_of(shop.lot("Fresh", -2, 20))
    shop.call("stock.picking", "button_validate", fresher)
    moves = shop.call("stock.move", "search", [("picking_id", "in", fresher)])
    shop.call("stock.move", "write", moves, {"date": f"{day(-2)} 12:00:00"})
    shop.call("res.partner", "write", [shop.customer], {"perish_refuses_older": True})
    page = open_page(*shop.user("stock.group_stock_manager"))

    page.goto(f"/odoo/stock.picking/{older}")
    expect(page.locator("[name=perish_broken_terms]")).to_contain_text("refuses older goods")
    page.get_by_role("button", name="Allow It").click()
    page.locator(".modal-footer .btn-primary").click()
    expect(page.locator(".o-mail-Chatter")).to_contain_text("Allowed to ship")
    page.get_by_role("button", name="Validate").click()
    expect(page.locator(".o_arrow_button_current")).to_contain_text("Done")


def test_the_panel_works_on_a_phone_in_the_salespersons_language(shop, open_page):
    spanish = shop.call("res.lang", "search", [("code", "=", "es_ES"), ("active", "=", False)])
    shop.call("res.lang", "write", spanish, {"active": True})
    login, password = shop.user("sales_team.group_sale_salesman")
    ana = shop.call("res.users", "search", [("login", "=", login)])
    shop.call("res.users", "write", ana, {"lang": "es_ES"})
    shop.lot("Old", harvested=-5, quantity=20)
    order = shop.quote(30)
    shop.create("sale.order.line", order_id=order, product_id=shop.product, product_uom_qty=40)
    page = open_page(login, password, phone=True)

    page.goto(f"/odoo/sales/{order}")
    banner = page.locator("[name=perish_warning]")
    expect(banner).not_to_contain_text("40 kg")
    banner.get_by_role("button").tap()
    expect(banner).to_contain_text("40 kg")
    badge = page.locator(".o_kanban_record .o_perish_promise").first
    badge.tap()
    page.locator(".modal .o_kanban_record", has_text="Reducir a 20 kg").get_by_role("button").tap()
    expect(badge).to_contain_text("5 días de vida")


def test_every_screen_of_the_demo_has_something_on_it(page):
    for path in (
        "sublots",
        "sell-first",
        "perishable-lots",
        "promises",
        "subtypes",
        "price-policies",
    ):
        page.goto(f"/odoo/{path}")
        page.locator(".o_data_row .o_data_cell").nth(1).click()
        expect(page.locator(".o_form_view")).to_be_visible()
