"""Requests that reach Odoo at the same moment, each on its own connection."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from devtools.rpc import OdooError
from tests.e2e.shop import Shop


@pytest.fixture
def shop(stack):
    return Shop(stack)


def concurrently(shop, *calls):
    """The refusal that each call met, or None."""
    start = Barrier(len(calls))

    def attempt(call):
        start.wait()
        try:
            shop.call(*call)
        except OdooError as error:
            return str(error)
        return None

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(attempt, calls))


def confirm(order):
    return ("sale.order", "action_confirm", [order])


def promised(shop):
    lines = shop.read("sale.order.line", ["product_uom_qty"], ("perish_state", "=", "promised"))
    return sum(line["product_uom_qty"] for line in lines)


@pytest.mark.parametrize("supply", ["on hand", "planned"])
def test_of_two_salespeople_exactly_one_gets_the_sublot(stack, supply):
    for _round in range(3):
        shop = Shop(stack)
        if supply == "on hand":
            shop.lot("A", -1, 10)
        else:
            shop.purchase(10, 1)
        refusals = concurrently(shop, confirm(shop.quote(7, due=2)), confirm(shop.quote(7, due=2)))
        assert sorted("cannot be promised" in (text or "") for text in refusals) == [False, True]
        assert promised(shop) == 7


def test_five_salespeople_get_no_more_than_there_is(shop):
    shop.lot("A", -1, 10)
    concurrently(shop, *(confirm(shop.quote(3)) for _ in range(5)))
    assert promised(shop) == 9


def test_a_hold_and_a_confirmation_do_not_both_win(shop):
    shop.lot("A", -1, 10)
    hold = ("sale.order", "write", [shop.quote(7)], {"perish_hold_until": "2999-01-01 00:00:00"})
    concurrently(shop, hold, confirm(shop.quote(7)))
    [sublot] = shop.read("perish.sublot", ["promised"])
    assert sublot["promised"] == 7


def test_a_promise_made_while_its_goods_are_scrapped_is_refused_or_flagged(stack):
    for _round in range(3):
        shop = Shop(stack)
        lot = shop.lot("A", -1, 10)
        scrap = shop.create("stock.scrap", product_id=shop.product, lot_id=lot, scrap_qty=6)
        refusals = concurrently(
            shop, ("stock.scrap", "action_validate", [scrap]), confirm(shop.quote(7))
        )
        assert refusals[0] is None
        assert promised(shop) == 0
