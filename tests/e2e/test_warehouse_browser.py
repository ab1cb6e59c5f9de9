"""An inventory user receives, grades and picks on a phone, and the papers are real PDFs."""

from datetime import date

from playwright.sync_api import expect

from tests.e2e.pdf import pdf_text, printed
from tests.e2e.shop import Shop, day

SUBTYPE, LOT = "<b>Green</b> & ripe", "<i>G&1"


def test_a_warehouse_user_receives_grades_and_picks_on_a_phone(stack, open_page):
    shop = Shop(stack)
    green = shop.add_subtype(SUBTYPE)
    shares = [(0, 0, {"subtype_id": subtype, "share": 0.5}) for subtype in (shop.subtype, green)]
    purchase = shop.purchase(20, arrives=0)
    [bought] = shop.read("purchase.order.line", ["id"], ("order_id", "=", purchase))
    expected = {"perish_share_ids": [(5, 0, 0), *shares], "perish_harvest_date": day(-1)}
    shop.call("purchase.order.line", "write", [bought["id"]], expected)
    order = shop.quote(6, due=1)
    [sold] = shop.read("sale.order.line", ["id"])
    shop.call("sale.order.line", "write", [sold["id"]], {"perish_subtype_id": green})
    shop.call("sale.order", "action_confirm", [order])
    receipt, delivery = (
        shop.read("stock.move", ["picking_id"], ("picking_code", "=", code))[0]["picking_id"][0]
        for code in ("incoming", "outgoing")
    )
    promise = f"{SUBTYPE} · Harvest {date.fromisoformat(day(-1)):%m/%d/%Y} · Lot {LOT}"
    page = open_page(*shop.user("stock.group_stock_user"), phone=True)
    card = page.locator("[name=move_ids] .o_kanban_record").first
    dialog = page.locator(".modal").last

    page.goto(f"/odoo/receipts/{receipt}")
    expect(card).to_contain_text("Not graded yet")
    page.get_by_role("button", name="Validate").tap()
    grade = dialog.locator(".o_data_row", has_text=SUBTYPE)
    grade.locator("[name=lot_name]").tap()
    dialog.locator("[name=lot_name] input").fill(LOT)
    dialog.locator("[name=quantity] input").fill("12")
    dialog.get_by_role("button", name="Validate").tap()
    expect(card).to_contain_text(f"{promise} (12 kg)")

    page.goto(f"/odoo/deliveries/{delivery}")
    expect(card).to_contain_text(promise)
    assert promise in pdf_text(printed(page, "stock.report_picking", delivery))
    page.get_by_role("button", name="Validate").tap()
    expect(page.locator("[name=date_done]")).to_be_visible()
    assert shop.read("sale.order.line", ["qty_delivered"])[0]["qty_delivered"] == 6

    slip = pdf_text(printed(page, "stock.report_deliveryslip", delivery))
    assert f"{SUBTYPE} Guaranteed" in slip

    login = {"db": stack.database, "login": "admin", "password": "admin"}
    page.goto("about:blank")
    page.request.post("/web/session/authenticate", data={"params": login})
    [quotation] = shop.call("sale.order", "copy", [order])
    text = pdf_text(printed(page, "sale.report_saleorder", quotation))
    assert "Quotation" in text
    assert f"{SUBTYPE} Guaranteed" in text
