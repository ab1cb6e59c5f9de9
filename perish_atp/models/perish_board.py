"""What the board shows: a page of subtypes by day, and the sublots behind one cell.

It reads the same ledger as order entry, so the two cannot disagree. A cell assumes that goods
arrive on the day they leave; a customer's transport days and minimum apply on the order.
"""

from collections import defaultdict
from datetime import date, timedelta
from typing import Any

from odoo import api, fields, models
from odoo.exceptions import AccessError, UserError
from odoo.fields import Domain

from ..promising.harvests import harvest_of
from ..promising.ledger import Ledger
from ..rules.choice import Need, Offer, SubtypeStock
from ..rules.harvest import day_of, own_expiry
from ..rules.sublot import CLAIMS, TOLERANCE, Flow

DAYS = 14
PAGE_SIZE = 20


class PerishBoard(models.AbstractModel):
    _name = "perish.board"
    _description = "Availability Board"

    @api.model
    @api.readonly
    def get_board(
        self, warehouse_id: int | None = None, search: str = "", offset: int = 0
    ) -> dict[str, Any]:
        """A page of subtypes, each with what is free to leave on each day, by band."""
        if not isinstance(offset, int) or offset < 0:
            raise UserError(self.env._("The offset must be a whole number, zero or more."))
        warehouses = self._warehouses()
        warehouse = self._choose(warehouses, warehouse_id)
        domain = self._stocked_in(warehouse) & _matching(search or "")
        subtypes = self.env["perish.subtype"].search(domain, offset=offset, limit=PAGE_SIZE)
        today = warehouse._perish_today()
        days = [today + timedelta(number) for number in range(DAYS)]
        ledger = Ledger(subtypes, warehouse)
        return {
            "warehouses": [{"id": each.id, "name": each.name} for each in warehouses],
            "warehouse_id": warehouse.id,
            "days": [str(day) for day in days],
            "rows": [_row(each, ledger.stock(each, warehouse), days) for each in subtypes],
            "offset": offset,
            "limit": PAGE_SIZE,
            "total": subtypes.search_count(domain),
            "decimals": self.env["decimal.precision"].precision_get("Product Unit"),
        }

    @api.model
    @api.readonly
    def get_cell(self, warehouse_id: int, subtype_id: int, day: str) -> list[dict[str, Any]]:
        """The sublots that can be sold on that day, oldest first, with their promises."""
        warehouse = self._choose(self._warehouses(), warehouse_id)
        subtype = self.env["perish.subtype"].search(
            self._stocked_in(warehouse) & Domain("id", "=", subtype_id)
        )
        if not subtype:
            raise AccessError(self.env._("That subtype is not on this warehouse's board."))
        offers = _offers(Ledger(subtype, warehouse).stock(subtype, warehouse), self._day(day))
        lot_ids = [lot_id for offer in offers for lot_id in offer.sublot.lot_ids]
        lots = self.env["stock.lot"].search([("id", "in", lot_ids)]).grouped(harvest_of)
        harvests = [day_of(offer.harvested) for offer in offers]
        lines = self._promises(subtype, warehouse, harvests).grouped(harvest_of)
        return [
            _sublot(offer, lots.get(offer.harvested, ()), lines.get(offer.harvested, ()))
            for offer in offers
        ]

    def _warehouses(self) -> models.Model:
        """Those that the user may see. The ledger itself checks no rights."""
        self.env["perish.sublot"].check_access("read")
        return self.env["stock.warehouse"].search([("company_id", "in", self.env.companies.ids)])

    def _choose(self, warehouses: models.Model, warehouse_id: int | None) -> models.Model:
        if not warehouse_id:
            usual = self.env.user._get_default_warehouse_id()
            return (warehouses & usual) or warehouses[:1]
        if warehouse_id not in warehouses.ids:
            raise AccessError(self.env._("That warehouse is not in one of your companies."))
        return warehouses.browse(warehouse_id)

    def _stocked_in(self, warehouse: models.Model) -> Domain:
        if not warehouse:
            return Domain.FALSE
        shared = Domain("company_id", "=", False)
        own = Domain("company_id", "parent_of", warehouse.company_id.ids)
        return (shared | own) & Domain("product_id.active", "=", True)

    def _day(self, text: str) -> date:
        try:
            return date.fromisoformat(text)
        except (TypeError, ValueError):
            raise UserError(self.env._("%s is not a day such as 2026-03-02.", text)) from None

    def _promises(
        self, subtype: models.Model, warehouse: models.Model, harvests: list[date]
    ) -> models.Model:
        """The claims on those harvests by orders that the user may open."""
        lines = self.env["sale.order.line"]
        if not (lines.has_access("read") and lines.order_id.has_access("read")):
            return lines
        domain = [
            ("perish_subtype_id", "=", subtype.id),
            ("warehouse_id", "=", warehouse.id),
            ("perish_harvest_date", "in", harvests),
            ("perish_claimed_qty", ">", 0),
            ("order_id", "in", lines.order_id._search([])),
        ]
        return lines.search(domain, order="perish_ship_date, id")


def _matching(search: str) -> Domain:
    """Every word is part of the product's name or reference, or of the subtype's name."""
    names = ("name", "product_id.name", "product_id.default_code")
    return Domain.AND(
        Domain.OR(Domain(name, "ilike", word) for name in names) for word in search.split()
    )


def _row(subtype: models.Model, stock: SubtypeStock, days: list[date]) -> dict[str, Any]:
    flows = (flow for sublot in stock.sublots.values() for flow in sublot.flows)
    at_risk = {day for flow, day, _quantity in flows if flow == Flow.AT_RISK}
    free = _free_by_band(stock, days)
    return {
        "id": subtype.id,
        "product": subtype.product_id.display_name,
        "subtype": subtype.name,
        "unit": subtype.product_id.uom_id.name,
        "bands": [band.price_factor for band in stock.life.bands],
        "cells": [
            {"free": sum(free[day]), "by_band": free[day], "at_risk": day in at_risk}
            for day in days
        ],
    }


def _free_by_band(stock: SubtypeStock, days: list[date]) -> dict[date, list[float]]:
    bands = stock.life.bands
    free: dict[date, list[float]] = defaultdict(lambda: [0.0] * len(bands))
    for harvested, sublot in stock.sublots.items():
        tranches = sublot.tranches()
        for day in days:
            band = stock.life.band_on(harvested, day)
            if band is None:
                break
            free[day][bands.index(band)] += sum(part for since, part in tranches if since <= day)
    return free


def _offers(stock: SubtypeStock, day: date) -> list[Offer]:
    """The sublots sellable on that day, including those with promises but no goods left."""
    need = Need(quantity=0, ships=day, arrives=day)
    offers = (
        stock.offer(need, harvested)
        for harvested in sorted(stock.sublots, key=stock.life.by_expiry)
    )
    return [
        offer
        for offer in offers
        if offer.band
        and offer.harvested <= day
        and any(flow != Flow.DRAFT for flow, _day, _quantity in offer.sublot.flows)
    ]


def _sublot(offer: Offer, lots: models.Model, lines: models.Model) -> dict[str, Any]:
    sublot = offer.sublot
    hidden = sublot.total(CLAIMS) - sum(line.perish_claimed_qty for line in lines)
    return {
        "harvest_date": str(offer.harvested),
        "own_expiry": fields.Date.to_string(own_expiry(offer.harvested)),
        "days_left": offer.days_left,
        "price_factor": offer.band and offer.band.price_factor,
        "on_hand": sublot.total({Flow.ON_HAND}),
        "planned": sublot.total({Flow.PLANNED}),
        "margin": sublot.total({Flow.MARGIN}),
        "promised": sublot.total(CLAIMS),
        "reserved": sublot.total({Flow.RESERVED}),
        "free": offer.free,
        "lots": [{"id": lot.id, "name": lot.name} for lot in lots],
        "promises": [_promise(line) for line in lines],
        "promised_elsewhere": hidden if hidden > TOLERANCE else 0.0,
    }


def _promise(line: models.Model) -> dict[str, Any]:
    return {
        "id": line.id,
        "order_id": line.order_id.id,
        "order": line.order_id.name,
        "customer": line.order_partner_id.sudo().display_name,  # As the order itself shows it.
        "ships": fields.Date.to_string(line.perish_ship_date),
        "quantity": line.perish_claimed_qty,
        "state": line.perish_state,
    }
