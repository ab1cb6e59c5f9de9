"""Two salespeople who want the same hours of a work centre at the same moment."""

from tests.e2e.shop import Shop
from tests.e2e.test_races import concurrently, confirm


def test_of_two_salespeople_exactly_one_gets_the_hours(stack):
    shops = [Shop(stack), Shop(stack)]  # Two products, so that only the work centre is shared.
    first = shops[0]
    company = first.rpc.ref("base.main_company")
    shift = {"name": "Short", "hour_from": 6, "hour_to": 8}
    days = [(0, 0, {**shift, "dayofweek": str(number)}) for number in range(7)]
    week = first.create("resource.calendar", name="Short", tz="UTC", attendance_ids=days)
    line = first.create("mrp.workcenter", name="Line", resource_calendar_id=week, tz="UTC")
    for shop in shops:
        [product] = shop.call("product.product", "read", [shop.product], ["product_tmpl_id"])
        shop.create(
            "mrp.bom",
            product_tmpl_id=product["product_tmpl_id"][0],
            product_uom_id=shop.rpc.ref("uom.product_uom_kgm"),
            operation_ids=[(0, 0, {"name": "Pack", "workcenter_id": line, "time_cycle_manual": 1})],
        )
        shop.call("res.partner", "write", [shop.customer], {"perish_min_days": 10})
    first.call("res.company", "write", [company], {"perish_promise_from": "capacity"})
    try:
        refusals = concurrently(first, *(confirm(shop.quote(100, due=3)) for shop in shops))
    finally:
        first.call("res.company", "write", [company], {"perish_promise_from": "supply"})
    assert sorted("too little free time" in (text or "") for text in refusals) == [False, True]
    assert sum(len(shop.read("mrp.production", ["id"])) for shop in shops) == 1
