import json
import subprocess
import sys

from playwright.sync_api import expect

from tests.e2e.packhouse import Packhouse


def test_a_planner_starts_a_run_and_applies_part_of_its_plan(stack, open_page):
    packer = Packhouse(stack)
    packer.forecast(100, on=2)
    packer.forecast(70, on=9)
    page = open_page(*packer.add_user("perish_atp.group_planner"))

    page.goto("/odoo/runs")
    page.get_by_role("button", name="New").click()
    page.locator("button[name=action_start]").click()
    rows = page.locator("[name=production_ids] .o_data_row")
    expect(rows).to_have_count(2)  # The proposal appears without a reload.
    expect(rows.first).to_contain_text("Packing line")
    rows.last.locator("[name=accepted] input").click()
    page.locator("button[name=action_apply]").click()
    expect(rows.last).to_contain_text("Left out")

    with page.expect_download() as download:
        page.get_by_role("button", name="Download Request").click()
    [run] = packer.find("perish.run", ["name", "result"])
    assert download.value.suggested_filename == run["name"].replace("/", "-") + ".json"
    replay = [sys.executable, "-m", "solver_sidecar", "solve", download.value.path()]
    replayed = json.loads(subprocess.run(replay, capture_output=True, check=True).stdout)
    assert replayed["lots"] == json.loads(run["result"])["lots"]

    page.locator("button[name=action_view_orders]").click()
    expect(page.locator("[name=perish_run_id]")).to_contain_text("RUN/")
    expect(page.locator("button[name=action_confirm]")).to_be_visible()
    assert packer.ordered() == 100


def test_a_planner_reads_the_charts_and_tries_more_demand(stack, open_page):
    packer = Packhouse(stack)
    packer.forecast(100, on=2, spread=10)
    run = packer.wait_for("proposed", packer.start("production"))
    page = open_page(*packer.add_user("perish_atp.group_planner"))

    page.goto(f"/odoo/runs/{run}")
    for tab, chart in [
        ("Line Load", "Packing line"),
        ("Outlook", "Expected stock each evening"),
        ("Scenarios", "If demand turns out low or high"),
    ]:
        page.get_by_role("tab", name=tab).click()
        expect(page.get_by_role("img", name=chart)).to_be_visible()

    page.locator("button[name=action_what_if]").click()
    page.locator("[name=demand_change] input").fill("20")
    page.locator("button[name=action_start]").click()
    page.get_by_role("tab", name="Comparison").click()
    expect(page.get_by_role("row", name="Berries (kg)")).to_contain_text("100 → 120")
    assert packer.ordered() == 0
