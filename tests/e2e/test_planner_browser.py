import json
import re
import subprocess
import sys

from playwright.sync_api import expect

from tests.e2e.packhouse import Packhouse, day


def test_a_planner_changes_a_quantity_plans_again_and_applies(stack, open_page):
    packer = Packhouse(stack)
    packer.forecast(100, on=2)
    packer.forecast(70, on=9)
    page = open_page(*packer.add_user("perish_atp.group_planner"))

    page.goto("/odoo/runs")
    page.get_by_role("button", name="New").click()
    page.locator("button[name=action_start]").click()
    cells = {on: page.locator(f".o_perish_plan input[data-day='{day(on)}']") for on in (2, 8, 9)}
    expect(cells[2]).to_have_value("100")  # The proposal appears without a reload.
    expect(cells[9]).to_have_value("70")

    cells[8].fill("-5")
    cells[8].press("Enter")
    expect(page.locator(".o_notification")).to_contain_text("is not a quantity")
    cells[8].fill("5")
    cells[8].press("Escape")
    expect(cells[8]).to_have_value("")
    cells[8].fill("90")
    cells[8].press("Tab")
    expect(cells[9]).to_be_focused()
    expect(page.locator(".o_perish_outdated")).to_be_visible()
    expect(page.locator("button[name=action_apply]")).to_be_hidden()
    page.locator("button[name=action_plan_again]").click()
    expect(cells[9]).to_have_value("")
    expect(cells[8]).to_have_value("90")

    cells[8].click()
    parts = page.locator(".o_perish_parts .o_perish_part")
    expect(parts).to_have_text([re.compile("Forecast for.*70 kg"), re.compile("waste.*20 kg")])
    cells[8].press("Escape")
    page.locator("button[name=action_apply]").click()
    expect(cells[8]).not_to_be_editable()

    with page.expect_download() as download:
        page.get_by_role("button", name="Download Request").click()
    [run] = packer.find("perish.run", ["name", "result"])
    assert download.value.suggested_filename == run["name"].replace("/", "-") + ".json"
    replay = [sys.executable, "-m", "solver_sidecar", "solve", download.value.path()]
    replayed = json.loads(subprocess.run(replay, capture_output=True, check=True).stdout)
    assert replayed["lots"] == json.loads(run["result"])["lots"]

    page.locator("button[name=action_view_orders]").click()
    page.locator(".o_list_view .o_data_row [name=name]").first.click()
    expect(page.locator("[name=perish_run_id]")).to_contain_text("RUN/")
    expect(page.locator("button[name=action_confirm]")).to_be_visible()
    assert packer.ordered() == 190


def test_a_planner_reads_the_charts_and_tries_more_demand(stack, open_page):
    packer = Packhouse(stack)
    packer.forecast(100, on=2, spread=10)
    run = packer.wait_for("proposed", packer.start("production"))
    page = open_page(*packer.add_user("perish_atp.group_planner"))

    page.goto(f"/odoo/runs/{run}")
    expect(page.locator(".o_perish_load")).to_contain_text("Packing line")
    expect(page.locator(".o_perish_stock")).to_contain_text("Expected stock")
    page.get_by_role("tab", name="Scenarios").click()
    expect(page.get_by_role("img", name="If demand turns out low or high")).to_be_visible()

    page.locator("button[name=action_what_if]").click()
    page.locator("[name=demand_change] input").fill("20")
    page.locator("button[name=action_start]").click()
    page.get_by_role("tab", name="Comparison").click()
    expect(
        page.locator("[name=comparison_figures]").get_by_role("row", name="Berries (kg)")
    ).to_contain_text("100 → 120")
    assert packer.ordered() == 0
