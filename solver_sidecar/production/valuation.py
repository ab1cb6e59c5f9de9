"""What a set of runs is worth. With the runs fixed, each product and scenario stands alone."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from math import inf

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production import goods, plant
from solver_sidecar.production.lot_sales import LotSales, Picking
from solver_sidecar.production.lots import lots_of
from solver_sidecar.production.schema import Product, ProductionPlan, ProductionRequest, Run
from solver_sidecar.production.simulation import Trade, eager_is_best, simulate
from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import outranks
from solver_sidecar.solving.lp import LinearProgram


def score(request: ProductionRequest, plan: ProductionPlan) -> tuple[float, float]:
    """The expected firm demand served that comes before profit, then the expected profit."""
    served, profit = 0.0, -plant.cost(request, [*request.frozen.runs, *plan.runs])
    sales = plan.sales_by_trade()
    for product in request.products:
        for scenario, chance in enumerate(goods.probabilities(request)):
            trade = simulate(request, product, scenario, plan.runs, sales[product.id, scenario])
            served += chance * trade.firm_served
            profit += chance * trade.margin
    return served, profit


def revalue(request: ProductionRequest, plan: ProductionPlan) -> ProductionPlan:
    """Give a plan's runs sales that obey the rules, and are no worse than its own."""
    return ProductionPlan(
        plan.runs, [s for *_, trade in _trades(request, plan) for s in trade.sales]
    )


def misses_firm_demand(request: ProductionRequest, plan: ProductionPlan, served: float) -> bool:
    """Whether a plan's sales serve less than this of the firm demand that comes before profit."""
    first = {product.id for product in request.products if firm_first(product)}
    chances = goods.probabilities(request)
    deliveries = (sale for sale in plan.sales if sale.firm is not None and sale.product in first)
    return (
        sum(chances[sale.scenario] * sale.quantity for sale in deliveries)
        < served - ZERO_TOLERANCE / 10
    )


def with_best_sales(
    request: ProductionRequest, plan: ProductionPlan, deadline: Deadline
) -> tuple[ProductionPlan, bool]:
    """Give a plan's runs the best sales there are. Also says whether time allowed a proof."""

    def improved(case: tuple[Product, int, Trade]) -> tuple[Trade, bool]:
        product, scenario, trade = case
        if eager_is_best(request, product):
            return trade, True
        return _Seller(request, product, scenario, plan.runs, deadline).best(trade)

    with ThreadPoolExecutor(parallel.available_cores()) as pool:
        outcomes = list(pool.map(improved, _trades(request, plan)))
    sales = [sale for trade, _ in outcomes for sale in trade.sales]
    return ProductionPlan(plan.runs, sales), all(proven for _, proven in outcomes)


def firm_first(product: Product) -> float:
    """The quantity of a product's firm demand that comes before profit."""
    return sum(row.quantity for row in product.firm_demand) if product.shortage_cost is None else 0


def _trades(request: ProductionRequest, plan: ProductionPlan) -> list[tuple[Product, int, Trade]]:
    wishes, trades = plan.sales_by_trade(), []
    for product in request.products:
        for scenario in range(len(request.scenarios)):
            trade = simulate(request, product, scenario, plan.runs)
            if not eager_is_best(request, product):
                own = simulate(request, product, scenario, plan.runs, wishes[product.id, scenario])
                trade = _better(trade, own)
            trades.append((product, scenario, trade))
    return trades


class _Seller:
    """Finds the best sales of one product in one scenario."""

    def __init__(
        self,
        request: ProductionRequest,
        product: Product,
        scenario: int,
        runs: Sequence[Run],
        deadline: Deadline,
    ) -> None:
        self._case = (request, product, scenario)
        self._runs, self._deadline = runs, deadline

    def best(self, trade: Trade) -> tuple[Trade, bool]:
        """Without the picking rule it is an LP, whose answer the rule often allows."""
        for picking in (Picking.IGNORED, Picking.EXACT):
            if self._deadline.passed:
                break
            trade, limit = self._improve(trade, picking)
            if limit and (picking is Picking.EXACT or not outranks(limit, trade.score)):
                return trade, True
        return trade, False

    def _improve(self, trade: Trade, picking: Picking) -> tuple[Trade, tuple[float, float] | None]:
        """Also returns the best score there is under that rule, if it was proven."""
        request, product, scenario = self._case
        program, served = LinearProgram(), trade.firm_served
        lots = lots_of(request, product, goods.arrivals(request, product, self._runs), set())
        sales = LotSales(program, request, product, scenario, lots, {}, picking)
        if served < firm_first(product) - ZERO_TOLERANCE:
            most = program.maximise(self._deadline, goal=sales.firm_served)
            if most.bound is None or not most.proven:
                return trade, None
            served = most.bound
        if served:
            program.add_constraint(sales.firm_served, inf, served)
        answer = program.maximise(self._deadline)
        if answer.values is not None:
            trade = _better(trade, simulate(*self._case, self._runs, sales.solution(answer.values)))
        return trade, (served, answer.bound) if answer.proven and answer.bound is not None else None


def _better(trade: Trade, other: Trade) -> Trade:
    return other if outranks(other.score, trade.score) else trade
