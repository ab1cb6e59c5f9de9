"""A salesperson's morning: from goods about to expire to a customer's list and a quotation."""

import openpyxl
from playwright.sync_api import expect

from tests.e2e.pdf import pdf_text
from tests.e2e.shop import Shop


def download(page, button, folder):
    with page.expect_download() as started:
        page.locator(".modal-footer").get_by_role("button", name=button).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def search(page, text):
    """Enter would be lost if it came before the list of fields."""
    page.locator(".o_searchview_input").fill(text)
    page.locator(".o_searchview_autocomplete .o-dropdown-item", has_text=text).first.click()
    expect(page.locator(".o_searchview_facet", has_text=text)).to_be_visible()


def test_a_salesperson_offers_old_goods_to_a_customer_who_can_take_them(stack, open_page, tmp_path):
    shop = Shop(stack)
    shop.lot("Old", harvested=-5, quantity=20)
    shop.lot("Fresh", harvested=0, quantity=70)
    shop.call("perish.subtype", "write", [shop.subtype], {"name": "=1+1", "origin": "<b>x</b>"})
    shop.call("sale.order", "action_confirm", [shop.quote(5)])
    strict = f"Strict {shop.customer_name}"
    shop.create("res.partner", name=strict, customer_rank=1, perish_min_days=6)
    page = open_page(*shop.user("sales_team.group_sale_salesman"))

    page.goto("/odoo/sell-first")
    search(page, shop.product_name)
    rows = page.locator(".o_action_manager .o_data_row")
    expect(rows).to_have_count(1)
    rows.get_by_role("button", name="Customers").click()
    expect(rows.first).to_contain_text(shop.customer_name)
    expect(rows.filter(has_text=strict)).to_have_count(0)

    rows.first.get_by_role("button", name="List").click()
    listed = page.locator(".modal .o_data_row")
    expect(listed.locator("[name=quantity]")).to_have_text(["15.00"])
    text = pdf_text(download(page, "PDF", tmp_path).read_bytes())
    for expected in (shop.customer_name, shop.product_name, "=1+1", "<b>x</b>", "15 kg", "8.00"):
        assert expected in text
    *_, row = openpyxl.load_workbook(download(page, "Excel", tmp_path)).active
    assert [cell.value for cell in row[1:4]] == [shop.product_name, "=1+1", "<b>x</b>"]
    assert row[2].data_type == "s"
    assert [cell.value for cell in row[6:10]] == [5, 15, "kg", 8]

    listed.locator("[name=ordered]").click()
    listed.locator("[name=ordered] input").fill("12")
    page.get_by_role("button", name="Create Quotation").click()
    expect(page.locator(".o_perish_promise")).to_contain_text("5 days left")
    expect(rows.first).to_contain_text("96.00")

    page.get_by_role("button", name="Catalog").click()
    page.locator(".o_kanban_record").first.wait_for()
    search(page, shop.product_name)
    card = page.locator(".o_kanban_record", has_text=shop.product_name)
    expect(card).to_contain_text("Up to 15 kg · 5 days left")
    expect(card).to_contain_text("Up to 70 kg · 10 days left")
    expect(card).to_contain_text("85 kg in all, from 2 harvests")
    expect(card).not_to_contain_text("On Hand")
