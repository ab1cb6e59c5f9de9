"""The main job, from forecast to delivery, across Odoo, PostgreSQL and the sidecar."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.e2e.packhouse import OdooUser, Packhouse, day, eventually, run_job


@pytest.fixture
def packer(stack):
    return Packhouse(stack)


def test_a_forecast_becomes_a_lot_that_is_promised_made_and_shipped(packer):
    packer.forecast(100, on=1)
    run = packer.plan("production")
    [made] = packer.orders()
    assert (made["product_qty"], made["perish_run_id"]) == (100, run)

    sale = packer.quote(40, due=1)
    assert packer.line_of(sale)["perish_state"] == "unserved"  # A draft cannot be promised.
    packer.call("mrp.production", "action_confirm", [made["id"]])
    packer.call("sale.order", "action_confirm", [sale])
    line = packer.line_of(sale)
    assert (line["perish_state"], line["perish_harvest_date"], line["perish_lot_id"]) == (
        "promised",
        day(1),
        False,
    )

    packer.call("mrp.production", "action_generate_serial", [made["id"]])
    packer.call("mrp.production", "button_mark_done", [made["id"]])
    assert packer.get("mrp.production", made["id"], "state") == "done"
    [lot] = packer.get("mrp.production", made["id"], "lot_producing_ids")
    assert packer.line_of(sale)["perish_lot_id"] == lot

    [delivery] = packer.get("sale.order", sale, "picking_ids")
    packer.call("stock.picking", "button_validate", [delivery], context={"skip_sms": True})
    [shipped] = packer.find("stock.move.line", ["lot_id", "quantity", "state"], picking_id=delivery)
    assert (shipped["lot_id"], shipped["quantity"], shipped["state"]) == (lot, 40, "done")

    packer.plan("production")
    assert packer.ordered() == 100


def test_three_plans_and_odoos_scheduler_order_the_demand_once(stack, packer):
    packer.call("sale.order", "action_perish_confirm_unserved", [packer.quote(100, due=3)])
    for _ in range(3):
        packer.plan("production")
    manufacture = packer.admin.ref("mrp.route_warehouse0_manufacture")
    packer.create("stock.warehouse.orderpoint", product_id=packer.berries, route_id=manufacture)
    run_job(stack, "stock.ir_cron_scheduler_action")
    assert packer.ordered() == 100


@pytest.fixture
def no_nightly_demo(stack):
    admin = stack.rpc()
    demo = [admin.ref("base.main_company")]
    kinds = ("promise", "production", "forecast", "replenishment")
    names = [f"perish_nightly_{kind}" for kind in kinds]
    [before] = admin.call("res.company", "read", demo, names)
    admin.call("res.company", "write", demo, dict.fromkeys(names, "off"))
    yield
    admin.call("res.company", "write", demo, {name: before[name] for name in names})


def test_the_nightly_job_and_a_planner_together_order_the_demand_once(stack, no_nightly_demo):
    packer = Packhouse(stack, perish_nightly_production="apply")
    packer.forecast(50, on=2)
    with ThreadPoolExecutor() as pool:
        nightly = pool.submit(run_job, stack, "perish_atp.cron_nightly")
        packer.start("production", auto_apply=True)
        nightly.result()
    eventually(lambda: len(packer.find("perish.run", ["id"], state="applied")) == 2)
    assert packer.ordered() == 50


def test_a_promise_run_finds_the_papers_optimum_on_real_quotations(packer):
    # The paper's day 1 is today.
    for quantity, harvested, arrives in [(175, 1, 1), (300, 3, 4), (160, 5, 6), (140, 8, 8)]:
        packer.purchase(quantity, harvested - 1, arrives - 1)
    wanted = [(100, 8), (125, 5), (150, 6), (50, 4), (130, 7)]
    quotations = [packer.quote(quantity, due - 1) for quantity, due in wanted]
    run = packer.plan("promise", horizon=8)
    assert packer.get("perish.run", run, "profit") == 3890
    packer.call("sale.order", "action_confirm", quotations)
    lines = [packer.line_of(order) for order in quotations]
    assert {line["perish_state"] for line in lines} == {"promised"}
    assert sum(line["price_subtotal"] for line in lines) == 3890 + 750  # Before the waste.


def test_a_promise_run_serves_a_confirmed_line_that_has_no_lot(packer):
    packer.call("res.partner", "write", [packer.partner], {"perish_min_days": 5})
    packer.purchase(80, harvested=1, arrives=1)
    sale = packer.quote(60, due=2)
    packer.call("sale.order", "action_perish_confirm_unserved", [sale])
    packer.call("res.partner", "write", [packer.partner], {"perish_min_days": 4})
    assert packer.line_of(sale)["perish_state"] == "unserved"
    packer.plan("promise")
    line = packer.line_of(sale)
    assert (line["perish_state"], line["perish_harvest_date"]) == ("promised", day(1))


def test_the_demos_production_plan_meets_most_demand_with_little_waste(stack):
    demo = OdooUser(stack.rpc())
    run = demo.wait_for("proposed", demo.start("production"))
    rows = demo.find("perish.run.production", ["date", "workcenter_id"], run_id=run)
    transfers = demo.find("perish.run.transfer", ["product_id"], run_id=run)
    outlook = demo.find("perish.run.outlook", ["demand", "sales", "waste", "shortage"], run_id=run)
    demo.press("cancel", run)
    demand, sales, waste, shortage = (
        sum(row[name] for row in outlook) for name in ("demand", "sales", "waste", "shortage")
    )
    assert len({row["workcenter_id"] for row in rows}) == 4  # The base has its own.
    assert len({row["product_id"] for row in transfers}) == 3
    assert len({row["date"] for row in rows}) >= 7
    assert sales > 0.8 * demand
    assert waste < 0.1 * demand
    assert shortage == 0


def test_the_demos_promise_run_moves_lines_and_explains_the_rest(stack):
    demo = OdooUser(stack.rpc())
    run = demo.wait_for("proposed", demo.start("promise"))
    rows = demo.find("perish.run.promise", ["change", "reason"], run_id=run)
    demo.press("cancel", run)
    assert {"moves", "stays", "none"} <= {row["change"] for row in rows}
    assert {"no_lot", "too_large"} <= {row["reason"] for row in rows}
