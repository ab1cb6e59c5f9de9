"""From forecasts to requests for quotation and receipts, across Odoo and the sidecar."""

from playwright.sync_api import expect

from tests.e2e.packhouse import Packhouse, eventually, run_job


def test_a_forecast_becomes_a_request_for_quotation_and_a_receipt(stack, open_page):
    packer = Packhouse(stack)
    goods = {"name": "Fruit", "is_storable": True, "company_id": packer.company}
    fruit = packer.create(
        "product.product", uom_id=packer.admin.ref("uom.product_uom_kgm"), **goods
    )
    packer.offer(fruit, price=2, delay=1)
    packer.create("mrp.bom.line", bom_id=packer.bom, product_id=fruit, product_qty=12)
    packer.forecast(100, on=3)
    run = packer.wait_for("proposed", packer.start("procurement", horizon=5))

    page = open_page(*packer.add_user("perish_atp.group_planner"))  # With no purchasing rights.
    page.goto(f"/odoo/runs/{run}")
    expect(page.get_by_role("img", name="Purchases by vendor")).to_be_visible()
    page.locator("button[name=action_apply]").click()
    expect(page.locator("[name=purchase_ids] .o_data_row")).to_contain_text("Applied")

    [request] = packer.find("purchase.order", ["state", "amount_untaxed"], perish_run_id=run)
    assert (request["state"], request["amount_untaxed"], packer.ordered()) == ("draft", 240, 100)
    packer.call("purchase.order", "button_confirm", [request["id"]])
    packer.call(
        "stock.picking",
        "button_validate",
        packer.get("purchase.order", request["id"], "picking_ids"),
    )
    assert packer.get("product.product", fruit, "qty_available") == 120

    again = packer.plan("procurement", horizon=5)
    assert packer.find("purchase.order", ["id"], perish_run_id=again) == []
    [order] = packer.orders()
    packer.call("mrp.production", "action_confirm", [order["id"]])
    assert packer.get("mrp.production", order["id"], "reservation_state") == "assigned"


def test_an_applied_schedule_orders_once_however_often_the_job_runs(stack, open_page):
    packer = Packhouse(stack, perish_nightly_replenishment="off", perish_horizon=7)
    packer.call("mrp.bom", "action_archive", [packer.bom])
    packer.offer(packer.berries, price=3, delay=0)
    for number in range(7):
        packer.forecast(20, on=number, spread=5)
    policy = packer.create("perish.replenishment", product_id=packer.berries, order_cost=40)

    page = open_page(*packer.add_user("perish_atp.group_planner"))
    page.goto(f"/odoo/replenishment-policies/{policy}")
    expect(page.locator("[name=source]")).to_contain_text("Bought from Grocer")
    page.locator("button[name=action_plan]").click()
    expect(page.get_by_role("img", name="Chance of being in stock")).to_be_visible()
    page.locator("button[name=action_apply]").click()

    def bought():
        return packer.find("purchase.order.line", ["product_qty"], product_id=packer.berries)

    eventually(bought)
    run_job(stack, "perish_atp.cron_order_due")
    first, *_later = packer.find("perish.order.day", ["up_to"], policy_id=policy)
    assert [line["product_qty"] for line in bought()] == [first["up_to"]]
