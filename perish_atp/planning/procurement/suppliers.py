from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta

from odoo.models import BaseModel

from ..base import Planner, solver_id
from ..demand import Key
from ..schema.procurement import Supplier
from ..vendors import VendorPrice, order_cost, vendor_prices

Offer = dict[date, VendorPrice]  # One vendor's for one material, by day of ordering.


class Suppliers:
    def __init__(self, planner: Planner, materials: Sequence[Key]) -> None:
        self.planner = planner
        self.offers = {key: self._offers(*key) for key in materials}

    def rows(self) -> list[Supplier]:
        """A supplier for each vendor and warehouse, with each material's price on each day."""
        sold: dict[Key, dict[str, Offer]] = defaultdict(dict)
        for (material, warehouse), offers in self.offers.items():
            for vendor, offer in offers.items():
                sold[vendor, warehouse][solver_id(material, warehouse)] = offer
        return [self._supplier(*key, offers) for key, offers in sold.items()]

    def first_delivery(self, material: Key) -> date:
        """The day on which a new order could arrive at the soonest, if ever."""
        offers = self.offers[material].values()
        days = (min(offer) + timedelta(_strictest(offer, "lead_days")) for offer in offers)
        return min(days, default=date.max)

    def _offers(self, material: BaseModel, warehouse: BaseModel) -> dict[BaseModel, Offer]:
        offers: dict[BaseModel, Offer] = defaultdict(dict)
        today = warehouse._perish_today()
        for day in (day for day in self.planner.days if day >= today):
            for vendor, price in vendor_prices(material, day).items():
                offers[vendor][day] = price
        return offers

    def _supplier(
        self, vendor: BaseModel, warehouse: BaseModel, sold: dict[str, Offer]
    ) -> Supplier:
        def terms(name: str) -> dict[str, float]:
            values = {material: _strictest(offer, name) for material, offer in sold.items()}
            return {material: value for material, value in values.items() if value}

        return {
            "id": solver_id(vendor, warehouse),
            "order_cost": order_cost(vendor),
            "prices": {material: self._prices(offer) for material, offer in sold.items()},
            "lead_times": terms("lead_days"),
            "min_quantities": terms("minimum"),
            # Single pieces are rounded up afterwards, to avoid integer variables.
            "pack_sizes": {material: pack for material, pack in terms("pack").items() if pack != 1},
        }

    def _prices(self, offer: Offer) -> list[float | None]:
        costs = {price: price.unit_cost for price in set(offer.values())}
        return [costs[offer[day]] if day in offer else None for day in self.planner.days]


def _strictest(offer: Offer, term: str) -> float:
    """The largest value of a term that may change within the horizon."""
    return max(getattr(price, term) for price in set(offer.values()))
