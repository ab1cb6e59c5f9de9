"""Customer classes from records: forecasts, customers' terms and pricelists, and order lines."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import cached_property

from odoo.fields import Domain
from odoo.models import BaseModel

from ..promising import prices
from ..promising.harvests import harvest_of
from ..rules.appeal import Appeal
from ..rules.classes import (
    DEFAULT_LINES,
    HISTORY,
    RECENT_LINES,
    Customer,
    OrderLine,
    Subtype,
    class_rows,
    subtype_shares,
)
from .base import Planner
from .demand import Key
from .schema.network import CustomerClass

MAX_CUSTOMERS = 200


@dataclass
class Forecast:
    totals: dict[str | None, float] = field(default_factory=lambda: defaultdict(float))
    days: set[date] = field(default_factory=set)
    certain: bool = True

    @property
    def daily(self) -> dict[str | None, float]:
        return {name: total / len(self.days) for name, total in self.totals.items()} or {None: 1.0}


class Classes:
    """The classes of some products in warehouses. A subtype's id is its record's, as text."""

    def __init__(self, planner: Planner, keys: Iterable[Key]) -> None:
        self.planner, self.company = planner, planner.run.company_id
        # A planner need not see everybody's orders, nor pricelists and taxes.
        self.env = planner.run.sudo().with_company(self.company).env
        self.keys = list(keys)
        self.since = datetime.combine(planner.run.first_day - HISTORY, time.min)
        self._subtypes: dict[Key, list[Subtype]] = {}

    def rows(self, product: BaseModel, warehouse: BaseModel) -> list[CustomerClass]:
        forecast, customers = self._market(product, warehouse)
        if not product.perish_is_perishable:
            return [{"prices": [_mean_price(customers)]}]
        if product.perish_ageing_shape:
            full = product._perish_list_price() or _mean_price(customers)
            price = full * product._perish_mean("price_factor")
            return [{"prices": [price], "acceptance": _acceptance(product)}]
        subtypes = self._history(product, warehouse)
        return class_rows(subtypes, customers, forecast.daily, certain=forecast.certain)

    def subtype_rows(
        self, subtype: BaseModel, warehouse: BaseModel, daily: float
    ) -> list[CustomerClass]:
        """For bid prices: the classes of one subtype, which sells so much a day."""
        product = subtype.product_id
        volume: dict[str | None, float] = {str(subtype.id): daily or 1.0}
        forecast, customers = self._market(product, warehouse)
        subtypes = self._history(product, warehouse)
        rows = class_rows(subtypes, customers, volume, certain=forecast.certain)
        if product.perish_ageing_shape:
            # The plan counts the bands as a holding cost, which bid prices do not have.
            widest = max(rows, key=lambda row: len(row["prices"]))
            return [{"prices": widest["prices"], "acceptance": _acceptance(product)}]
        for row in rows:
            row.pop("subtype", None)
        return rows

    def share(self, subtype: BaseModel, warehouse: BaseModel) -> float:
        """Its part of a forecast that names no subtype."""
        subtypes = self._history(subtype.product_id, warehouse)
        return subtype_shares(subtypes)[[each.id for each in subtypes].index(str(subtype.id))]

    def _market(self, product: BaseModel, warehouse: BaseModel) -> tuple[Forecast, list[Customer]]:
        forecast = self._forecasts[product.id, warehouse.id]
        return forecast, self._customers(product, sum(forecast.daily.values()))

    def _history(self, product: BaseModel, warehouse: BaseModel) -> list[Subtype]:
        if (product, warehouse) not in self._subtypes:
            self._subtypes[product, warehouse] = self._read_history(product, warehouse)
        return self._subtypes[product, warehouse]

    def _read_history(self, product: BaseModel, warehouse: BaseModel) -> list[Subtype]:
        """Each subtype with its recent lines: those confirmed, and quotes that found no lot."""
        lines = self.env["sale.order.line"].search(
            [
                ("perish_subtype_id", "in", product._perish_subtypes().ids),
                ("warehouse_id", "=", warehouse.id),
                ("order_id.date_order", ">=", self.since),
                ("perish_ship_date", "!=", False),
                ("product_uom_qty", ">", 0),
                "|",
                ("state", "=", "sale"),
                ("perish_state", "=", "unserved"),
            ],
            order="id desc",
            limit=RECENT_LINES,
        )
        ordered = lines.filtered(
            lambda line: line._perish_ordered() > 0 and not line.order_id._perish_is_cart()
        )
        by_subtype, shares = ordered.grouped("perish_subtype_id"), product._perish_usual_shares()
        return [
            Subtype(
                str(subtype.id),
                subtype._life(),
                subtype.price_factor,
                shares.get(subtype, 0.0),
                [_order_line(line) for line in by_subtype.get(subtype, ())],
            )
            for subtype in product._perish_subtypes()
        ]

    def _customers(self, product: BaseModel, daily: float) -> list[Customer]:
        """Those who have a price for the product, or else one customer with no terms."""
        product, size = product.with_env(self.env), daily / DEFAULT_LINES[0]
        quoted = {each: self._price(each, product, size) for each in set(self._partners.values())}
        customers = [
            _customer(partners, product, quoted[pricelist])
            for partners, pricelist in self._partners.items()
            if quoted[pricelist] > 0
        ]
        if customers:
            return customers
        lists = self.env["product.pricelist"].search(
            [("company_id", "in", [self.company.id, False])]
        )
        candidates = (self.company.partner_id.with_env(self.env).property_product_pricelist, *lists)
        found = (self._price(pricelist, product, size) for pricelist in candidates)
        return [Customer(next(filter(None, found), 0.0))]

    def _price(self, pricelist: BaseModel, product: BaseModel, quantity: float) -> float:
        """Before tax, in the company's currency."""
        price = pricelist._get_product_price(product, quantity, currency=self.company.currency_id)
        taxes = product.taxes_id._filter_taxes_by_company(self.company)
        if any(taxes.mapped("price_include")):
            exact = taxes.with_context(round_base=False)
            totals = exact.compute_all(price, product=product, rounding_method="round_globally")
            price = totals["total_excluded"]
        return max(float(price), 0.0)

    @cached_property
    def _partners(self) -> dict[BaseModel, BaseModel]:
        """The pricelist of each customer, who is an address followed by its company."""
        recent = [("company_id", "=", self.company.id), ("date_order", ">=", self.since)]
        signs = (
            ("customer_rank", ">", 0),
            ("perish_min_days", ">", 0),
            ("perish_transport_days", ">", 0),
            ("perish_fixed_price", "=", True),
            ("perish_life_rule_ids", "!=", False),
            ("specific_property_product_pricelist", "!=", False),
            ("sale_order_ids", "any", recent),
        )
        ours = Domain("company_id", "in", [self.company.id, False])
        partners = self.env["res.partner"].search(
            ours & Domain.OR([sign] for sign in signs),
            order="customer_rank desc, id",
            limit=MAX_CUSTOMERS,
        )
        return {p | p.commercial_partner_id: p.property_product_pricelist for p in partners}

    @cached_property
    def _forecasts(self) -> dict[tuple[int, int], Forecast]:
        found: dict[tuple[int, int], Forecast] = defaultdict(Forecast)
        domain = [
            ("product_id", "in", [product.id for product, _ in self.keys]),
            ("warehouse_id", "in", [warehouse.id for _, warehouse in self.keys]),
            ("date", ">=", self.planner.run.first_day),
            ("date", "<=", self.planner.last_day),
            ("mean", ">", 0),
        ]
        for row in self.env["perish.forecast"].search(domain):
            forecast, subtype = found[row.product_id.id, row.warehouse_id.id], row.subtype_id
            forecast.totals[str(subtype.id) if subtype.active else None] += row.mean
            forecast.days.add(row.date)
            forecast.certain &= not row.spread
        return found


def _customer(partners: BaseModel, product: BaseModel, price: float) -> Customer:
    return Customer(
        price,
        partners._perish_min_days(product),
        partners._perish_transport_days(),
        any(partners.mapped("perish_fixed_price")),
    )


def _order_line(line: BaseModel) -> OrderLine:
    order = line.order_id
    terms = _customer(order._perish_customers(), line.product_id, 0.0)
    price, fixed = prices.full_price(line), prices.ignores_bands(line)
    if line._perish_has_manual_price():  # No factor went into it.
        price = prices.net_price(line) / (line.perish_subtype_id.price_factor or 1.0)
    return OrderLine(
        Customer(round(price, 4), terms.min_days, terms.transport_days, fixed),
        line._perish_ordered(),
        line.warehouse_id._perish_day(order.date_order),
        line.perish_ship_date,
        line.perish_subtype_id._life().ages_from(harvest_of(line)) or None,
    )


def _mean_price(customers: list[Customer]) -> float:
    return sum(customer.price for customer in customers) / len(customers)


def _acceptance(product: BaseModel) -> list[float]:
    """Amorim's shoppers: the share that buys each age."""
    appeal = Appeal(
        product.perish_ageing_shape,
        product.perish_willingness,
        product.perish_sensitivity,
        product.perish_elasticity,
    )
    last = product._perish_last_age()
    return [appeal.demand_share(age / (last or 1)) for age in range(last + 1)]
