"""The customers who could take the goods of some sublots, under their terms."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from itertools import islice

from odoo.fields import Domain
from odoo.models import BaseModel

from . import availability
from .availability import Available
from .capable import CapableAllocator
from .harvests import OF_ROW, harvest_of
from .ledger import Ledger

MAX_CANDIDATES = 500  # Each is priced as an order of its own.
# A contact with one of these is a customer, also before its first order.
IS_CUSTOMER = (
    Domain("customer_rank", ">", 0)
    | Domain("sale_order_ids", "any", [])
    | Domain("perish_min_days", ">", 0)
    | Domain("perish_transport_days", ">", 0)
    | Domain("perish_fixed_price", "=", True)
    | Domain("perish_refuses_older", "=", True)
    | Domain("perish_life_rule_ids", "any", [])
    | Domain("perish_lane_ids", "any", [])
)


@dataclass(frozen=True)
class Candidate:
    """A customer to try a sublot on, with their confirmed orders of its product."""

    sublot: BaseModel
    customer: BaseModel
    address: BaseModel
    orders: int = 0
    last_order: datetime | None = None


def find(sublots: BaseModel) -> tuple[list[tuple[Candidate, Available]], bool]:
    """Those who have bought the product come first. Also says whether everybody was tried."""
    ready = _ready_days(sublots)
    candidates = list(islice(_candidates(sublots.filtered(ready.get)), MAX_CANDIDATES + 1))
    tried = candidates[:MAX_CANDIDATES]
    _prefetch_terms(sublots.env["res.partner"].union(*(c.customer | c.address for c in tried)))
    order_of = cache(availability.trial_order)

    def values(candidate: Candidate) -> dict[str, object]:
        sublot = candidate.sublot
        order = order_of(candidate.customer, candidate.address, sublot.warehouse_id)
        due = availability.first_arrival(order, ready[sublot])
        return availability.trial_values(order, sublot.subtype_id, perish_due_date=due)

    lines = availability.trial_lines(sublots.product_id, map(values, tried))
    of_line = dict(zip(lines, tried, strict=True))
    lines = lines._perish_needing_sublot()
    rows = availability.available(
        CapableAllocator(lines),
        lines,
        lambda line, offer: offer.harvested == harvest_of(of_line[line].sublot, OF_ROW),
    )
    found = [(of_line[row.line], row) for row in rows if not row.overtakes]
    return found, len(tried) == len(candidates)


def _ready_days(sublots: BaseModel) -> dict[BaseModel, date]:
    """The first day on which each can leave, of those that can still be sold then."""
    ledger = Ledger(sublots.subtype_id, sublots.warehouse_id)
    days = {}
    for warehouse, here in sublots.grouped("warehouse_id").items():
        on_sale = here.subtype_id.filtered_domain(availability.on_sale(warehouse.company_id))
        for sublot in here.filtered(lambda sublot, on_sale=on_sale: sublot.subtype_id in on_sale):
            stock = ledger.stock(sublot.subtype_id, warehouse)
            tranches = stock.sublot(harvest_of(sublot, OF_ROW)).tranches()
            if tranches and tranches[0][0] <= sublot.last_sellable_date:
                days[sublot] = tranches[0][0]
    return days


def _candidates(sublots: BaseModel) -> Iterator[Candidate]:
    """Each address once for each sublot. Only orders that the user may open count."""
    sublots = sublots.sorted("last_sellable_date")
    buyers = cache(_buyers)
    seen = set()

    def is_new(sublot: BaseModel, address: BaseModel) -> bool:
        known = (sublot, address) in seen
        seen.add((sublot, address))
        return not known

    for sublot in sublots:
        for customer, address, orders, last in buyers(sublot.product_id, sublot.company_id):
            if is_new(sublot, address):
                yield Candidate(sublot, customer, address, orders, last)
    customers = cache(_customers)
    for sublot in sublots:
        for customer, address in customers(sublot.company_id):
            if is_new(sublot, address):
                yield Candidate(sublot, customer, address)


def _buyers(
    product: BaseModel, company: BaseModel
) -> list[tuple[BaseModel, BaseModel, int, datetime]]:
    readable = product.env["res.partner"]._search([("active", "=", True)])
    rows: list[tuple[BaseModel, BaseModel, int, datetime]] = product.env["sale.order"]._read_group(
        [
            ("company_id", "=", company.id),
            ("state", "=", "sale"),
            ("order_line.product_id", "=", product.id),
            ("partner_id", "in", readable),
            ("partner_shipping_id", "in", readable),
        ],
        ["partner_id", "partner_shipping_id"],
        ["__count", "date_order:max"],
        order="__count desc, date_order:max desc",
    )
    return rows


def _customers(company: BaseModel) -> list[tuple[BaseModel, BaseModel]]:
    """Each with the delivery address that a new order would have."""
    partners = company.env["res.partner"]
    domain = IS_CUSTOMER & Domain(partners._check_company_domain(company))
    found = partners.search(domain, order="customer_rank desc, id", limit=MAX_CANDIDATES + 1)
    pairs = []
    for partner in found.sorted("display_name"):
        address = partner.browse(partner.address_get(["delivery"])["delivery"])
        pairs.append((partner.commercial_partner_id, address))
    return pairs


def _prefetch_terms(partners: BaseModel) -> None:
    terms = ["perish_lane_ids", "perish_life_rule_ids"]
    (partners | partners.commercial_partner_id).sudo().fetch(terms)
