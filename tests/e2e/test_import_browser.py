from datetime import date

import openpyxl
from playwright.sync_api import expect

from tests.e2e.packhouse import Packhouse, day


def test_a_planner_previews_a_file_picks_the_decimal_mark_and_imports(stack, open_page, tmp_path):
    packer = Packhouse(stack)
    packer.forecast(100, on=2)
    page = open_page(*packer.add_user("perish_atp.group_planner"))
    page.goto("/odoo/forecasts")
    page.get_by_role("button", name="Import").click()
    dialog = page.locator(".modal")

    with page.expect_download() as download:
        dialog.get_by_role("button", name="Download Template").click()
    download.value.save_as(tmp_path / "template.xlsx")
    _headings, row, *_blank_days = openpyxl.load_workbook(tmp_path / "template.xlsx").active.values
    assert (row[1], row[4].date(), row[5]) == ("Berries", date.fromisoformat(day(2)), 100)

    plan = tmp_path / "plan.csv"
    lines = f"Item;{day(2)};{day(3)};{day(4)}\nberries;120;1.250;\nBeries;5;5;5\nTotal;125;1255;5"
    plan.write_text(lines, encoding="utf-16")
    dialog.locator("input[type=file]").set_input_files(plan)
    problems = dialog.locator(".o_perish_problems tbody tr")
    expect(problems).to_contain_text(["could be 1.25 or 1250", "Did you mean “berries”?"])
    expect(dialog.locator("button[name=action_import]")).to_have_count(0)

    dialog.locator("[name=decimal_mark] input").click()
    page.get_by_text("Comma: 1.234,5").click()
    expect(dialog).to_contain_text("1 new, 1 changed, 0 unchanged")
    expect(problems).to_have_count(1)
    dialog.get_by_role("button", name="Skip the Problems and Import").click()
    expect(page.locator(".o_data_row [name=mean]")).to_have_text(["120.00", "1,250.00"])


def test_a_clerk_corrects_a_file_of_lots_and_imports_opening_stock(stack, open_page, tmp_path):
    page = open_page(*Packhouse(stack).add_user("stock.group_stock_user"))
    page.goto("/odoo/perishable-lots")
    page.get_by_role("button", name="Import").click()
    dialog, count = page.locator(".modal"), tmp_path / "count.csv"

    count.write_text(f"Item;Batch;Picked;Qty\nberries;A-1;{day(2)};12,5")
    dialog.locator("input[type=file]").set_input_files(count)
    expect(dialog.locator(".o_perish_problems")).to_contain_text("in the future")
    expect(dialog.locator("button[name=action_import]")).to_have_count(0)

    count.write_text(f"Item;Batch;Picked;Qty\nberries;A-1;{day(-1)};12,5")
    dialog.locator("input[type=file]").set_input_files(count)
    expect(dialog).to_contain_text("1 new, 0 changed, 0 unchanged")
    dialog.locator("button[name=action_import]").click()
    expect(page.locator(".o_data_row [name=name]")).to_have_text(["A-1"])
    expect(page.locator(".o_data_row [name=product_qty]")).to_have_text(["12.50"])
