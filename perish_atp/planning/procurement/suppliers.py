from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta

from odoo.models import BaseModel

from ..base import Planner, solver_id
from ..demand import Key
from ..network.sources import Network
from ..schema.procurement import Supplier
from ..vendors import VendorPrice, order_cost

Offer = dict[date, VendorPrice]  # One vendor's for one material, by day of ordering.


class Suppliers:
    def __init__(
        self, planner: Planner, materials: Sequence[Key], network: Network | None = None
    ) -> None:
        self.planner, self.network = planner, network or Network(planner.run.company_id)
        self.offers = {key: self._offers(*key) for key in materials}

    def rows(self) -> list[Supplier]:
        """A supplier for each vendor and warehouse, with each material's price on each day."""
        sold: dict[Key, dict[str, Offer]] = defaultdict(dict)
        for (material, warehouse), offers in self.offers.items():
            for vendor, offer in offers.items():
                sold[vendor, warehouse][solver_id(material, warehouse)] = offer
        return [self._supplier(*key, offers) for key, offers in sold.items()]

    def deliveries(self, material: Key) -> list[date]:
        """The days on which a new order could arrive."""
        offers = self.offers[material].values()
        return sorted({day for offer in offers for day in _arrivals(offer).values()})

    def first_delivery(self, material: Key) -> date:
        return min(self.deliveries(material), default=date.max)

    def _offers(self, material: BaseModel, warehouse: BaseModel) -> dict[BaseModel, Offer]:
        offers: dict[BaseModel, Offer] = defaultdict(dict)
        today = warehouse._perish_today()
        for source in self.network.of(material, warehouse):
            if source.kind == "buy" and (price := source.price):
                for day in self.planner.days:
                    if day >= today and price.holds_on(day):
                        offers[price.vendor][day] = price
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
        open_days = _arrivals(offer)
        return [costs[offer[day]] if day in open_days else None for day in self.planner.days]


def _arrivals(offer: Offer) -> dict[date, date]:
    """By day of ordering, for the orders whose lead time ends on a delivery day."""
    lead = timedelta(_strictest(offer, "lead_days"))
    return {day: day + lead for day, price in offer.items() if price.delivers_on(day + lead)}


def _strictest(offer: Offer, term: str) -> float:
    """The largest value of a term that may change within the horizon."""
    return max(getattr(price, term) for price in set(offer.values()))
