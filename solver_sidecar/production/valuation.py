"""Values a plan. With the runs fixed, each product and scenario is a separate subproblem."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from math import inf

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production import goods, plant
from solver_sidecar.production.lot_sales import LotSales, Picking
from solver_sidecar.production.lots import lots_of
from solver_sidecar.production.schema import Product, ProductionPlan, ProductionRequest, Run
from solver_sidecar.production.simulation import SalesOutcome, greedy_is_optimal, simulate
from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import outranks
from solver_sidecar.solving.lp import LinearProgram

Subproblem = tuple[Product, int, SalesOutcome]  # A product, a scenario, and its best sales so far.


def score(request: ProductionRequest, plan: ProductionPlan) -> tuple[float, float]:
    """The expected priority demand served, then the expected profit."""
    served, profit = 0.0, -plant.cost(request, [*request.frozen.runs, *plan.runs])
    sales = plan.sales_by_product_and_scenario()
    for product in request.products:
        for scenario, probability in enumerate(goods.probabilities(request)):
            outcome = simulate(request, product, scenario, plan.runs, sales[product.id, scenario])
            served += probability * outcome.firm_served
            profit += probability * outcome.margin
    return served, profit


def revalue(request: ProductionRequest, plan: ProductionPlan) -> ProductionPlan:
    """Give a plan's runs sales that obey the rules, and are no worse than its own."""
    sales = [sale for *_, outcome in _simulate_all(request, plan) for sale in outcome.sales]
    return ProductionPlan(plan.runs, sales)


def misses_firm_demand(request: ProductionRequest, plan: ProductionPlan, served: float) -> bool:
    """Whether a plan's sales deliver less priority demand than `served`."""
    first = {product.id for product in request.products if priority_demand(product)}
    probabilities = goods.probabilities(request)
    deliveries = (sale for sale in plan.sales if sale.firm is not None and sale.product in first)
    delivered = sum(probabilities[sale.scenario] * sale.quantity for sale in deliveries)
    return delivered < served - ZERO_TOLERANCE / 10


def with_best_sales(
    request: ProductionRequest, plan: ProductionPlan, deadline: Deadline
) -> tuple[ProductionPlan, bool]:
    """Give a plan's runs optimal sales. Also returns whether that was proven in time."""
    optimise = partial(_optimise_sales, request, plan.runs, deadline)
    with ThreadPoolExecutor(parallel.available_cores()) as pool:
        outcomes = list(pool.map(optimise, _simulate_all(request, plan)))
    sales = [sale for outcome, _ in outcomes for sale in outcome.sales]
    return ProductionPlan(plan.runs, sales), all(proven for _, proven in outcomes)


def priority_demand(product: Product) -> float:
    """A product's firm demand if it has no shortage cost, and so comes before profit."""
    return sum(row.quantity for row in product.firm_demand) if product.shortage_cost is None else 0


def _simulate_all(request: ProductionRequest, plan: ProductionPlan) -> list[Subproblem]:
    targets, outcomes = plan.sales_by_product_and_scenario(), []
    for product in request.products:
        for scenario in range(len(request.scenarios)):
            outcome = simulate(request, product, scenario, plan.runs)
            if not greedy_is_optimal(request, product):
                own = simulate(request, product, scenario, plan.runs, targets[product.id, scenario])
                outcome = _better(outcome, own)
            outcomes.append((product, scenario, outcome))
    return outcomes


def _optimise_sales(
    request: ProductionRequest, runs: list[Run], deadline: Deadline, subproblem: Subproblem
) -> tuple[SalesOutcome, bool]:
    """Try the LP without the picking rule first, as its solution often obeys the rule."""
    product, scenario, outcome = subproblem
    if greedy_is_optimal(request, product):
        return outcome, True
    for picking in (Picking.IGNORED, Picking.EXACT):
        if deadline.passed:
            break
        program, served = LinearProgram(), outcome.firm_served
        lots = lots_of(request, product, goods.arrivals(request, product, runs), set())
        sales = LotSales(program, request, product, scenario, lots, {}, picking)
        if served < priority_demand(product) - ZERO_TOLERANCE:
            maximum = program.maximise(deadline, goal=sales.firm_served)
            if maximum.bound is None or not maximum.proven:
                continue
            served = maximum.bound
        if served:
            program.add_constraint(sales.firm_served, inf, served)
        result = program.maximise(deadline)
        if result.values is not None:
            targets = sales.solution(result.values)
            outcome = _better(outcome, simulate(request, product, scenario, runs, targets))
        if result.bound is None or not result.proven:
            continue
        if picking is Picking.EXACT or not outranks((served, result.bound), outcome.score):
            return outcome, True
    return outcome, False


def _better(outcome: SalesOutcome, other: SalesOutcome) -> SalesOutcome:
    return other if outranks(other.score, outcome.score) else outcome
