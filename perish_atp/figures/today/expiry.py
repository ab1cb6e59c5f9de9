"""Goods on hand that nobody has ordered, and that soon cannot be sold."""

from datetime import date, timedelta
from functools import cached_property

from odoo.fields import Domain
from odoo.models import BaseModel
from odoo.tools import SQL

from ...promising import wording
from ..base import money
from .card import MAX_ITEMS, Action, Card, Item, Summary

DAYS = 3  # Today included.
FIELDS = ["product_id", "subtype_id", "warehouse_id", "last_sellable_date", "free", "waste_cost"]
OLD_LOTS = """
    SELECT array_agg(DISTINCT subtype.id), array_agg(DISTINCT lot.perish_harvest_date)
      FROM stock_quant quant
      JOIN stock_location location ON location.id = quant.location_id
      JOIN stock_lot lot ON lot.id = quant.lot_id AND lot.perish_harvest_date IS NOT NULL
      JOIN perish_subtype subtype ON subtype.id = lot.perish_subtype_id
     WHERE quant.quantity > 0 AND location.perish_warehouse_id = ANY(%s)
       AND COALESCE(lot.perish_own_expiry - subtype.shelf_life, lot.perish_harvest_date)
           + subtype.last_sellable_age < %s
"""


class Expiring(Card):
    model = "perish.sublot"

    def summary(self) -> Summary:
        env = self.env
        sublots = env[self.model].search_fetch(
            self._domain() & self._in_stock(), FIELDS, order="id"
        )
        if not sublots:
            note = env._("No unsold goods reach their sell-by date within %s days.", DAYS)
            return Summary(env._("Sell First"), note)
        prices = {s: s.product_id._perish_list_price() * s.price_factor for s in sublots.subtype_id}
        values = {sublot: sublot.free * prices[sublot.subtype_id] for sublot in sublots}
        old = sublots.filtered(lambda row: row.last_sellable_date < self._todays[row.warehouse_id])
        # What can still be saved comes first.
        too_old = set(old)
        largest = sorted(sublots, key=lambda sublot: (sublot in too_old, -values[sublot]))
        waste = sum(sublots.mapped("waste_cost"))
        notes = [
            env._("Cost if unsold: %s", money(self.company, waste)) if waste else "",
            env._("Already too old: %s", len(old)) if old else "",
        ]
        return Summary(
            env._("Sell First"),
            "\n".join(filter(None, notes)),
            len(sublots),
            sum(values.values()),
            env._("unsold, at list price"),
            [self._sublot(row, values[row], row in too_old) for row in largest[:MAX_ITEMS]],
        )

    def action(self, title: str) -> Action:
        domain = self._domain() & self._in_stock()
        if not self.env[self.model].search_count(domain, limit=1):
            return self._screen("action_sell_first")
        return self._narrowed("action_sell_first", title, list(domain))

    @cached_property
    def _todays(self) -> dict[BaseModel, date]:
        warehouses = self.env["stock.warehouse"].search([("company_id", "=", self.company.id)])
        return {warehouse: warehouse._perish_today() for warehouse in warehouses}

    def _domain(self) -> Domain:
        soon = Domain.OR(
            Domain("warehouse_id", "=", warehouse.id)
            & Domain("last_sellable_date", "<", str(today + timedelta(DAYS)))
            for warehouse, today in self._todays.items()
        )
        return soon & Domain("on_hand", ">", 0) & Domain("free", ">", 0)

    def _in_stock(self) -> Domain:
        """The same goods by their lots, so that the ledger is summed for few harvests."""
        env = self.env
        env.flush_all()
        warehouse_ids = [warehouse.id for warehouse in self._todays]
        end = max(self._todays.values(), default=date.min) + timedelta(DAYS)
        [(subtype_ids, harvests)] = env.execute_query(SQL(OLD_LOTS, warehouse_ids, end))
        harvests = [str(day) for day in harvests or ()]
        return Domain("subtype_id", "in", subtype_ids or []) & Domain(
            "harvest_date", "in", harvests
        )

    def _sublot(self, sublot: BaseModel, value: float, is_too_old: bool) -> Item:
        env, day = self.env, wording.day(self.env, sublot.last_sellable_date)
        details = [
            self._quantity(sublot.free, sublot.uom_id),
            env._("too old to sell") if is_too_old else env._("sell by %s", day),
            self._place(sublot.warehouse_id),
        ]
        name = f"{sublot.product_id.name} ({sublot.subtype_id.name})"
        return self._item(sublot, name, details, value)
