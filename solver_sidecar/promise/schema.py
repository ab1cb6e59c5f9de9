"""The promise request, and the plan that answers it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import field_validator

from solver_sidecar.errors import BadInput, Path
from solver_sidecar.formats import limits
from solver_sidecar.formats.schema import Money, Request, Whole, require_known, unique_ids
from solver_sidecar.promise.pricing import PriceBands, fits
from solver_sidecar.promise.records import Forecast, Line, Lot, Order, Subtype

Policy = Literal["freshest", "oldest", "optimal", "best_profit"]
Curve = list[list[float]]  # Points [quantity, value], joined by straight lines.


class PromiseRequest(Request):
    model: Literal["promise"]
    policy: Policy = "optimal"
    horizon: Whole
    subtypes: Annotated[list[Subtype], limits.SUBTYPES] = []
    lots: Annotated[list[Lot], limits.LOTS] = []
    orders: Annotated[list[Order], limits.ORDERS] = []
    forecast: Annotated[list[Forecast], limits.SUBTYPES] = []
    min_gain: Money = 0
    bids_at: Whole | None = None
    compare: Annotated[list[Policy], limits.POLICIES] = []

    @field_validator("orders", mode="before")
    @classmethod
    def _count_lines(cls, orders: object) -> object:
        """Count them before parsing, which takes far more memory. An order has no other list."""
        if isinstance(orders, list):
            values = (value for row in orders if isinstance(row, dict) for value in row.values())
            limits.ORDER_LINES.check_field(sum(len(v) for v in values if isinstance(v, list)))
        return orders

    def check_consistency(self) -> None:
        super().check_consistency()
        self._check_method()
        self._check_ids()
        self._check_bands()
        self._check_curves()
        self._check_forecasts()
        self._check_pins()

    def _check_method(self) -> None:
        if self.options.method == "mip" and "optimal" not in (self.policy, *self.compare):
            problem = (
                f"the policy {self.policy} serves one order at a time and has no MIP; "
                "set policy to optimal, or method to auto"
            )
            raise BadInput.at(("options", "method"), problem, self.options.method)

    def _check_ids(self) -> None:
        subtypes = unique_ids((("subtypes", n), row.id) for n, row in enumerate(self.subtypes))
        lots = unique_ids((("lots", n), lot.id) for n, lot in enumerate(self.lots))
        unique_ids((("orders", n), order.id) for n, order in enumerate(self.orders))
        unique_ids((path, line.id) for path, line in self._lines())
        for path, line in self._lines():
            require_known((*path, "subtype"), line.subtype, subtypes, "subtype")
            if line.current is not None:
                require_known((*path, "current"), line.current, lots, "lot")
            for n, allowed in enumerate(line.lots or ()):
                require_known((*path, "lots", n), allowed, lots, "lot")
            seen = {line.subtype}
            for n, alternative in enumerate(line.alternatives):
                where = (*path, "alternatives", n, "subtype")
                require_known(where, alternative.subtype, subtypes, "subtype")
                if alternative.subtype in seen:
                    problem = "the line has this subtype already"
                    raise BadInput.at(where, problem, alternative.subtype)
                seen.add(alternative.subtype)
        for n, lot in enumerate(self.lots):
            require_known(("lots", n, "subtype"), lot.subtype, subtypes, "subtype")
        for n, forecast in enumerate(self.forecast):
            require_known(("forecast", n, "subtype"), forecast.subtype, subtypes, "subtype")

    def _check_bands(self) -> None:
        for n, subtype in enumerate(self.subtypes):
            for position, (before, band) in enumerate(pairwise(subtype.bands), 1):
                if band.up_to <= before.up_to:
                    path = ("subtypes", n, "bands", position, "up_to")
                    raise BadInput.at(path, "should be above the band before it", band.up_to)

    def _check_curves(self) -> None:
        for n, lot in enumerate(self.lots):
            points = lot.bid_curve or [[0, 0]]
            if points[0][0] != 0 or any(a[0] >= b[0] for a, b in pairwise(points)):
                problem = "its quantities should rise from 0"
                raise BadInput.at(("lots", n, "bid_curve"), problem, points)

    def _check_forecasts(self) -> None:
        seen = set()
        for n, forecast in enumerate(self.forecast):
            if forecast.subtype in seen:
                problem = "this subtype has a forecast already"
                raise BadInput.at(("forecast", n, "subtype"), problem, forecast.subtype)
            if forecast.lead is not None and not any(forecast.lead):
                raise BadInput.at(("forecast", n, "lead"), "needs a share above 0", forecast.lead)
            seen.add(forecast.subtype)

    def _check_pins(self) -> None:
        price_bands = {subtype.id: PriceBands(subtype) for subtype in self.subtypes}
        lots = {lot.id: lot for lot in self.lots}
        left = {lot.id: Decimal(str(lot.quantity)) for lot in self.lots}
        for path, line in self._lines():
            if not line.pinned:
                continue
            where, pinned = (*path, "current"), f"line {line.id!r} is pinned"
            if line.current is None:
                raise BadInput.at(where, f"{pinned}, so it needs a lot", None)
            lot = lots[line.current]
            if not any(price_bands[each.subtype].prices(each, [lot]) for each in line.variants()):
                problem = f"{pinned} to a lot that is too late, too old or of another subtype"
                if line.lots is not None and line.current not in line.lots:
                    problem = f"{pinned} to a lot that is not among its lots"
                raise BadInput.at(where, problem, line.current)
            if not fits(line.quantity, float(left[line.current])):
                problem = f"{pinned} to a lot with only {left[line.current]} left for it"
                raise BadInput.at(where, problem, line.current)
            left[line.current] -= Decimal(str(line.quantity))

    def _lines(self) -> Iterator[tuple[Path, Line]]:
        for n, order in enumerate(self.orders):
            for position, line in enumerate(order.lines):
                yield ("orders", n, "lines", position), line


Reason = Literal["no_lot", "too_large", "taken", "rest_of_order", "unprofitable"]


@dataclass(frozen=True)
class Promise:
    line: str
    lot: str
    price: float


@dataclass(frozen=True)
class Unserved:
    line: str
    reason: Reason


@dataclass(frozen=True)
class Bid:
    lot: str
    price: float
    curve: Curve
    expected_waste: float


@dataclass(frozen=True)
class PromisePlan:
    promises: list[Promise]
    unserved: list[Unserved]
    bids: list[Bid] = field(default_factory=list)
    compared: dict[Policy, "PromisePlan"] = field(default_factory=dict)
