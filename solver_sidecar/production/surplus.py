"""Removes output that no scenario sells, which a solver may plan when it costs nothing."""

from collections import defaultdict
from dataclasses import replace

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production import goods, plant
from solver_sidecar.production.schema import Product, ProductionPlan, ProductionRequest, Run, Sale
from solver_sidecar.production.simulation import simulate


def without_surplus(request: ProductionRequest, plan: ProductionPlan) -> ProductionPlan:
    """Keep every sale, and shorten the runs as far as that and the minimum lots allow."""
    products = {product.id: product for product in request.products}
    blocks = plant.block_setups(request)
    sales = plan.sales_by_product_and_scenario()
    surplus = {each.id: _surplus(request, each, plan.runs, sales) for each in request.products}
    in_block = defaultdict(list)
    for run in plan.runs:
        in_block[run.line, products[run.product].block, run.period].append(run)

    kept = []
    for (line, block, period), runs in in_block.items():
        spare = sum(run.quantity for run in runs)
        sold = max(run.quantity - surplus[run.product][period] for run in runs)
        if sold >= ZERO_TOLERANCE and (line, block) in blocks:
            spare -= blocks[line, block].min_lot
        for run in runs:
            cut = min(run.quantity, surplus[run.product][period], spare)
            surplus[run.product][period] -= cut
            spare -= cut
            if cut < ZERO_TOLERANCE:
                kept.append(run)
            elif run.quantity - cut >= ZERO_TOLERANCE:
                kept.append(replace(run, quantity=run.quantity - cut))
    return ProductionPlan(kept, plan.sales)


def _surplus(
    request: ProductionRequest,
    product: Product,
    runs: list[Run],
    sales: dict[tuple[str, int], list[Sale]],
) -> dict[int, float]:
    """By period, how much less could be made without any scenario missing it."""
    surplus = {run.period: 0.0 for run in runs if run.product == product.id}
    if all(routing.unit_cost > ZERO_TOLERANCE for routing in product.lines.values()):
        return surplus
    outcomes = [
        simulate(request, product, scenario, runs, sales[product.id, scenario])
        for scenario in range(len(request.scenarios))
    ]
    for period in surplus:
        life = goods.life(product, (period, product.initial_age), request.periods)
        surplus[period] = min(
            outcome.spare.get(cell, 0) / survival
            for outcome in outcomes
            for step, cell in enumerate(life)
            if (survival := (1 - product.decay) ** step) > 0
        )
    return surplus
