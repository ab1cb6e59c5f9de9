"""Lists the demand that a plan leaves uncovered, and finds the likeliest cause of any shortfall."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from math import inf
from typing import Any

from solver_sidecar.network.checker.lines import Load
from solver_sidecar.network.checker.lots import exceeds
from solver_sidecar.network.checker.stock import Account
from solver_sidecar.network.demand import is_simulated
from solver_sidecar.network.records import Source
from solver_sidecar.network.schema import NetworkRequest

Cause = tuple[str, str | None]
COVERED = 0.5  # The share of a simulated forecast below which a period is listed.
BUSY = 0.5  # The load from which a line is the likeliest cause.
# Of the causes at several sources, the last in this order is reported: that source came nearest.
RANKS = (
    *("no_source", "not_allowed", "too_soon", "too_old", "component", "capacity"),
    *("min_lot", "multiple", "pinned", "unprofitable", "time_limit"),
)


class Causes:
    def __init__(
        self,
        request: NetworkRequest,
        accounts: dict[str, Account],
        load: Load,
        unplanned: set[str],
        missed: dict[tuple[str, int], float],
    ) -> None:
        """`missed` has what the plan lacks of each pin."""
        self.missed, self.periods = missed, request.periods
        self.pinned = {(pin.product, pin.period): pin.quantity for pin in request.pins}
        self.accounts, self.load, self.unplanned = accounts, load, unplanned
        self.lines = {line.id: line for line in request.lines}
        self.sources: dict[str, list[Source]] = defaultdict(list)
        for source in request.sources:
            self.sources[source.product].append(source)
        self.blocks = {block.id: block.setup_cost for block in request.blocks}
        self._cause, self._cost = cache(self._find_cause), cache(self._find_cost)

    def shortages(self, account: Account) -> Iterator[dict[str, Any]]:
        product = account.product
        for index, firm in enumerate(product.firm_demand):
            if exceeds(firm.quantity, served := sum(account.delivered[index].values())):
                cause = self._cause(product.id, firm.period, firm.subtype, firm.max_age, True)
                yield _row(
                    product.id, firm.period, firm.quantity - served, firm.subtype, index, cause
                )
        share = COVERED if is_simulated(product) else 1.0
        for period, demands in enumerate(account.forecast, 1):
            sold = [sum(account.sold[period, index].values()) for index in range(len(demands))]
            if exceeds(share * sum(demands), sum(sold)):
                worst = max(range(len(demands)), key=lambda index: demands[index] - sold[index])
                row = product.classes[worst]
                unit_cost, setups = self._cost(product.id)
                pays = (sum(demands) - sum(sold)) * (row.prices[0] - unit_cost) > setups
                cause = self._cause(product.id, period, row.subtype, row.max_age, pays)
                yield _row(product.id, period, sum(demands) - sum(sold), None, None, cause)

    def of_pin(self, product: str, period: int, load: Load) -> Cause:
        """`load` is that of the pinned lots, as the others only get the time that those leave."""
        causes = [self._pin_cause(source, period, load) for source in self.sources[product]]
        return max(causes, key=lambda cause: RANKS.index(cause[0]), default=("no_source", None))

    def _pin_cause(self, source: Source, start: int, load: Load) -> Cause:
        allowed = source.periods is None or start in source.periods
        if not allowed or start + source.duration > self.periods:
            return "not_allowed", None
        if exceeds(source.min_lot, self.pinned[source.product, start]):
            return "min_lot", source.id
        if exceeds(source.multiple or 0, self.missed[source.product, start]):
            return "multiple", source.id
        if source.product in self.unplanned:
            return "time_limit", None
        if source.origin:
            return "component", source.origin
        return (
            self._full_line(source, start + source.duration, load)
            or self._lacking_input(source, start, inf)
            or self._cause_at(source, start, inf, pays=True)
        )

    def _find_cost(self, product: str) -> tuple[float, float]:
        """Of a unit, and of the setups and smallest lots on all levels, by the cheapest source."""
        costs = []
        for source in self.sources[product]:
            parts = [(row.product, row.quantity) for row in source.inputs]
            parts += [(source.origin, 1.0)] if source.origin else []
            unit = source.unit_cost + sum(self._cost(part)[0] * each for part, each in parts)
            setups = source.setup_cost + self.blocks.get(source.block or "", 0.0)
            setups += unit * source.min_lot + sum(self._cost(part)[1] for part, _each in parts)
            output = sum(row.quantity for row in source.yields if row.product == product)
            costs.append((unit / output, setups))
        return min(costs, default=(0.0, 0.0))

    def _find_cause(
        self, product: str, period: int, subtype: str | None, max_age: int | None, pays: bool
    ) -> Cause:
        if product in self.unplanned and self.sources[product]:
            return "time_limit", None
        account = self.accounts[product]
        lives = [
            s.usable_periods or inf for s in account.subtypes.values() if subtype in (None, s.id)
        ]
        oldest = min(max(lives) - 1, inf if max_age is None else max_age)
        causes = [
            self._cause_at(source, start, oldest - (period - start - source.duration), pays)
            for source in self.sources[product]
            if source.origin or self._yields(source, subtype)
            for start in (self._starts(source, period, oldest) or [0])
        ]
        rank = RANKS.index
        return max(causes, key=lambda cause: rank(cause[0]), default=("no_source", None))

    def _yields(self, source: Source, subtype: str | None) -> bool:
        first = self.accounts[source.product].product.subtypes[0].id
        own = (row for row in source.yields if row.product == source.product and row.quantity)
        return any(subtype in (None, row.subtype or first) for row in own)

    def _starts(self, source: Source, period: int, oldest: float) -> list[int]:
        """The last periods in which a lot could start to be in time."""
        starts = range(1, period - source.duration + 1)
        allowed = [start for start in starts if source.periods is None or start in source.periods]
        return allowed[-int(min(max(oldest, 0), 6)) - 1 :]

    def _cause_at(self, source: Source, start: int, max_age: float, pays: bool) -> Cause:
        """Why no more is had from a lot that would have to be at most so old when ready."""
        if not start:
            return "too_soon", None
        if max_age < source.age + source.duration * bool(source.origin):
            return "too_old", None
        if self.missed.get((source.product, start)) == 0:
            return "pinned", source.product
        if source.origin:
            age = None if max_age == inf else int(max_age) - source.duration
            return self._cause(source.origin, start, None, age, pays)
        period = start + source.duration
        full_line = self._full_line(source, period, self.load)
        if cause := full_line or self._lacking_input(source, start, max_age):
            return cause
        if pays:  # The demand is firm or profitable, so some limit must have stopped it.
            for line in (self.lines[row.line] for row in source.operations):
                if self.load.get((line.id, period), 0.0) >= BUSY * line.capacity[period - 1]:
                    return "capacity", line.id
            waits = start == 1 or not source.inputs
            return ("too_soon", None) if waits else ("component", source.inputs[0].product)
        return "unprofitable", None

    def _full_line(self, source: Source, period: int, load: Load) -> Cause | None:
        for operation in source.operations:
            line = self.lines[operation.line]
            spare = line.capacity[period - 1] - load.get((line.id, period), 0.0)
            step = max(operation.batch or 1, source.multiple or 0, source.min_lot)
            if spare <= operation.setup_time + operation.unit_time * step:
                return "capacity", line.id
        return None

    def _lacking_input(self, source: Source, start: int, max_age: float) -> Cause | None:
        for part in source.inputs:
            own_age = (
                None if part.age_offset is None or max_age == inf else max_age - part.age_offset
            )
            age = None if own_age is None else int(own_age) - source.duration
            cause, detail = self._cause(part.product, start, None, age, False)
            if cause == "capacity" or (cause == "component" and detail):
                return cause, detail
            if cause != "unprofitable" and not self._has_spare(part.product, start):
                return "component", part.product
        return None

    def _has_spare(self, product: str, period: int) -> bool:
        account = self.accounts[product]
        expires_unused = any(row["period"] >= period for row in account.waste)
        return expires_unused or any(at == account.periods for at, _age in account.stock)


def _row(
    product: str, period: int, quantity: float, subtype: str | None, firm: int | None, why: Cause
) -> dict[str, Any]:
    where = {"product": product, "period": period, "quantity": quantity, "subtype": subtype}
    return where | {"firm": firm, "cause": why[0], "detail": why[1]}
