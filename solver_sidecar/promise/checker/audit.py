"""Checks one policy's promises: the lots, the prices, the ranks and the reasons given."""

from collections import Counter, defaultdict
from decimal import Decimal
from math import isclose
from typing import Any

from solver_sidecar.errors import CheckFailed
from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.promise.checker.terms import band_price, exact, holds, unit_price
from solver_sidecar.promise.records import Line, Lot
from solver_sidecar.promise.schema import Policy, PromisePlan, PromiseRequest


class Audit:
    def __init__(self, request: PromiseRequest) -> None:
        self.request = request
        self.lines = {line.id: line for order in request.orders for line in order.lines}
        self.lots = {lot.id: lot for lot in request.lots}
        self.subtypes = {subtype.id: subtype for subtype in request.subtypes}
        self.variants = {
            line.id: {variant.subtype: variant for variant in line.variants()}
            for line in self.lines.values()
            if line.alternatives or line.transport_cost
        }
        self.ranks = {
            line.id: (line.confirmed, order.priority)
            for order in request.orders
            for line in order.lines
        }
        self.together = [
            [line.id for line in order.lines if not (line.confirmed or line.pinned)]
            for order in request.orders
            if not order.partial
        ]
        self.tied = {line for group in self.together if len(group) > 1 for line in group}
        self.waste_costs = {
            lot.id: self.subtypes[lot.subtype].waste_cost
            for lot in request.lots
            if band_price(self.subtypes[lot.subtype], request.horizon + 1 - lot.harvested) is None
        }
        self.current_lots = self._current_lots()

    def check(self, plan: PromisePlan, policy: Policy) -> dict[str, Any]:
        lot_of = {promise.line: promise.lot for promise in plan.promises}
        self._check_coverage(plan, lot_of)
        self._check_promises(plan)
        left = self._left(lot_of)
        self._check_reasons(plan, lot_of, left, policy)
        self._check_current_lots(lot_of, policy)
        if policy == "optimal":
            self._check_moves(lot_of, left)
        money = self._money(lot_of)
        return {
            "objective": money["income"] - money["waste_cost"] - money.get("transport_cost", 0),
            **money,
            "promises": [vars(promise) for promise in plan.promises],
            "unserved": [vars(row) for row in plan.unserved],
            "waste": [{"lot": lot, "quantity": rest} for lot, rest in self._waste(left).items()],
        }

    def before(self) -> dict[str, Any]:
        return {**self._money(self.current_lots), "lines_served": len(self.current_lots)}

    def _current_lots(self) -> dict[str, str]:
        """The current lots, taken by rank and sequence while they fit."""
        current_lots, left = {}, self._left({})
        lines = self.lines.values()
        for line in sorted(
            lines, key=lambda line: (line.pinned, self.ranks[line.id]), reverse=True
        ):
            lot = line.current
            if lot and self._price(line, lot) is not None and holds(float(left[lot]), line):
                current_lots[line.id] = lot
                left[lot] -= exact(line.quantity)
        return current_lots

    def _check_coverage(self, plan: PromisePlan, lot_of: dict[str, str]) -> None:
        """Each line is answered once, and lines that go together are all served or none."""
        answers = Counter([row.line for row in plan.promises] + [row.line for row in plan.unserved])
        for line in answers.keys() | self.lines.keys():
            if line not in self.lines:
                raise CheckFailed(f"line {line!r} is not in the request")
            if answers[line] != 1:
                raise CheckFailed(f"line {line!r} is answered {answers[line]} times")
        for group in self.together:
            if len({line in lot_of for line in group}) > 1:
                raise CheckFailed(f"the order of line {group[0]!r} is served in part")

    def _check_promises(self, plan: PromisePlan) -> None:
        for promise in plan.promises:
            line = self.lines[promise.line]
            price = self._price(line, promise.lot) if promise.lot in self.lots else None
            if price is None:
                raise CheckFailed(f"lot {promise.lot!r} cannot serve line {line.id!r}")
            if not isclose(promise.price, price, rel_tol=1e-12):
                raise CheckFailed(f"line {line.id!r} has the price {promise.price}, not {price}")

    def _check_reasons(
        self, plan: PromisePlan, lot_of: dict[str, str], left: dict[str, Decimal], policy: Policy
    ) -> None:
        lots_of, takers = defaultdict(list), defaultdict(list)
        for lot in self.request.lots:
            lots_of[lot.subtype].append(lot)
        for id_, source in lot_of.items():
            if not self._stays(self.lines[id_], policy):
                takers[source].append(id_)
        lowest = min([(False, 0), *self.ranks.values()])
        for row in plan.unserved:
            line = self.lines[row.line]
            stocked = (lot for subtype in line.stocks() for lot in lots_of[subtype])
            lots = [lot for lot in stocked if self._price(line, lot.id) is not None]
            reason = self._reason(line, lots, left)
            for_profit = policy == "optimal" and self.ranks[line.id] == lowest
            if line.id not in self.tied and not (for_profit and reason == "unprofitable"):
                if reason in ("rest_of_order", "unprofitable"):
                    raise CheckFailed(
                        f"line {line.id!r} is unserved although a lot has room for it"
                    )
                for lot in lots:
                    self._check_rank(line, left[lot.id], takers[lot.id])
            if row.reason != reason:
                raise CheckFailed(f"line {line.id!r} is unserved for {reason}, not {row.reason}")

    def _check_rank(self, line: Line, left: Decimal, takers: list[str]) -> None:
        """An unserved line would not fit into a lot even if the ranks below it gave way."""
        lower = (self.lines[id_] for id_ in takers if self.ranks[id_] < self.ranks[line.id])
        if holds(float(left + sum(exact(other.quantity) for other in lower)), line):
            raise CheckFailed(f"line {line.id!r} is unserved for the sake of a lower rank")

    def _check_current_lots(self, lot_of: dict[str, str], policy: Policy) -> None:
        for id_, lot in self.current_lots.items():
            if self._stays(self.lines[id_], policy) and lot_of.get(id_) != lot:
                raise CheckFailed(f"line {id_!r} may not leave lot {lot!r}")
        top = max(self.ranks.values(), default=None)
        confirmed = (id_ for id_ in self.current_lots if self.lines[id_].confirmed)
        safe = {id_ for id_ in confirmed if self.ranks[id_] == top}
        if dropped := safe - lot_of.keys():
            raise CheckFailed(f"line {min(dropped)!r} is of the top rank, yet has lost its lot")

    def _check_moves(self, lot_of: dict[str, str], left: dict[str, Decimal]) -> None:
        """A line whose own lot still has room for it has moved for a large enough gain."""
        for id_, lot in lot_of.items():
            line = self.lines[id_]
            current = line.current
            if not current or current == lot or self._price(line, current) is None:
                continue
            gain = self._gain(line, lot) - self._gain(line, current)
            too_little = gain <= 0 or gain * (1 + ZERO_TOLERANCE) < self.request.min_gain
            if too_little and holds(float(left[current]), line):
                raise CheckFailed(f"line {id_!r} is moved for a gain of only {gain}")

    def _stays(self, line: Line, policy: Policy) -> bool:
        return line.pinned or (
            policy != "optimal" and line.confirmed and line.id in self.current_lots
        )

    def _left(self, lot_of: dict[str, str]) -> dict[str, Decimal]:
        left = {lot.id: exact(lot.quantity) for lot in self.request.lots}
        for line, lot in lot_of.items():
            left[lot] -= exact(self.lines[line].quantity)
            if left[lot] < -ZERO_TOLERANCE:
                raise CheckFailed(f"lot {lot!r} is promised beyond its quantity")
        return left

    def _waste(self, left: dict[str, Decimal]) -> dict[str, float]:
        return {lot: float(left[lot]) for lot in self.waste_costs if left[lot] >= ZERO_TOLERANCE}

    def _money(self, lot_of: dict[str, str]) -> dict[str, float]:
        """Income, waste cost and, if the request speaks of any, transport cost."""
        income = sum(self._income(self.lines[line], lot) for line, lot in lot_of.items())
        waste = self._waste(self._left(lot_of))
        waste_cost = sum(rest * self.waste_costs[lot] for lot, rest in waste.items())
        money = {"income": float(income), "waste_cost": float(waste_cost)}
        if self.variants:
            served = (self._variant(self.lines[line], lot) for line, lot in lot_of.items())
            money["transport_cost"] = float(sum(line.transport_cost for line in served))
        return money

    def _income(self, line: Line, lot: str) -> float:
        return line.quantity * (self._price(line, lot) or 0)

    def _gain(self, line: Line, lot: str) -> float:
        by_unit = (self._price(line, lot) or 0) + self.waste_costs.get(lot, 0)
        return line.quantity * by_unit - self._variant(line, lot).transport_cost

    def _price(self, line: Line, lot: str) -> float | None:
        line = self._variant(line, lot)
        return unit_price(line, self.lots[lot], self.subtypes[line.subtype])

    def _variant(self, line: Line, lot: str) -> Line:
        """The line on the terms of the lot's stock."""
        variants = self.variants.get(line.id)
        return variants.get(self.lots[lot].subtype, line) if variants else line

    def _reason(self, line: Line, lots: list[Lot], left: dict[str, Decimal]) -> str:
        if not lots:
            return "no_lot"
        if not holds(max(lot.quantity for lot in lots), line):
            return "too_large"
        gains = [self._gain(line, lot.id) for lot in lots if holds(float(left[lot.id]), line)]
        if not gains:
            return "taken"
        return "rest_of_order" if max(gains) >= 0 else "unprofitable"
