"""Fix-and-optimise, alone, on capacitated lot sizing with setup times."""

import random
from dataclasses import replace

import pytest
from pytest import approx

from solver_sidecar.production.incumbent import SharedIncumbent
from solver_sidecar.production.lot_model import LotModel
from solver_sidecar.production.lot_sales import Picking
from solver_sidecar.production.mip import bounds, fix_and_optimise
from solver_sidecar.production.params import PARAMS
from solver_sidecar.reading import parse_request
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.workers.worker import checked_result

from .support import NO_HURRY, plant, product


def lot_sizing(capacity, field="firm_demand", **fields):
    rng, products = random.Random(1), []
    for number in range(4):
        demand = [rng.randint(10, 30) for _ in range(7)]
        orders = [{"period": t, "quantity": quantity} for t, quantity in enumerate(demand, 1)]
        line = {"setup_cost": rng.randint(40, 120), "setup_time": rng.randint(3, 9)}
        wanted = {field: demand if field == "demand" else orders}
        products.append(
            product(f"p{number}", line, usable_periods=7, price=9, holding_cost=1, **wanted)
        )
    return parse_request(plant([capacity] * 7, *products, **fields))


def incumbent(request):
    return SharedIncumbent(request, lambda found: checked_result(request, found))


def improve(request, best):
    deadline = Deadline.after(NO_HURRY)
    return fix_and_optimise.improve(request, best, best.max_served, deadline, lambda: False)


def test_the_neighbourhoods_lead_from_the_rounded_relaxation_to_the_optimum(monkeypatch):
    request = lot_sizing(125)
    rounded, best, model = incumbent(request), incumbent(request), LotModel(request, Picking.EXACT)
    model.serve_at_least(best.max_served)
    optimum = model.program.maximise(Deadline.after(NO_HURRY)).bound
    improve(request, rounded)  # Its 28 setups are fewer than a first neighbourhood's.
    monkeypatch.setattr(fix_and_optimise, "PARAMS", replace(PARAMS, first_free_setups=12))
    assert improve(request, best)
    best.publish(now=True)
    assert (best.serves_all_it_can, best.solved_by) == (True, "mip")
    assert rounded.profit < best.profit == approx(optimum)
    assert optimum < best.bound < 1.1 * optimum


def test_a_line_that_cannot_serve_everything_gets_no_bound_for_serving_everything():
    request = lot_sizing(70)
    best = incumbent(request)
    assert (improve(request, best), best.bound) == (False, None)
    bounds.prove(request, best, Deadline.after(NO_HURRY), lambda: False)
    assert best.serves_all_it_can
    assert best.bound == approx(best.profit)


@pytest.mark.parametrize(("picking", "taken"), [("any", True), ("freshest_first", False)])
def test_shoppers_who_take_the_freshest_are_left_to_the_annealer(picking, taken):
    request = lot_sizing(125, "demand", picking=picking)
    best = incumbent(request)
    assert (improve(request, best), bool(best.plan.runs)) == (taken, taken)
