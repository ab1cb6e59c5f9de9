from datetime import date
from typing import Any

from odoo import api, fields, models
from odoo.api import Self
from odoo.exceptions import UserError
from odoo.tools import SQL

from ..promising.atp_query import SOURCES, flows_query
from ..promising.harvests import OF_ROW, harvest_domain, harvest_of
from ..promising.ownership import OURS_TO_SELL
from ..rules.harvest import dates_of

TOTALS = """
    SELECT MIN(atp.id) AS id, atp.warehouse_id, atp.subtype_id, atp.harvest_date, atp.own_expiry,
           warehouse.company_id, subtype.product_id,
           COALESCE(atp.own_expiry - subtype.shelf_life, atp.harvest_date)
               + subtype.last_sellable_age AS last_sellable_date,
           MIN(arrives) FILTER (WHERE flow = 'planned') AS arrives,
           COALESCE(SUM(quantity) FILTER (WHERE flow = 'on_hand'), 0) AS on_hand,
           COALESCE(SUM(quantity) FILTER (WHERE flow = 'on_hold'), 0) AS on_hold,
           COALESCE(SUM(quantity) FILTER (WHERE flow = 'planned'), 0) AS planned,
           COALESCE(SUM(quantity) FILTER (WHERE flow = 'draft'), 0) AS draft,
           COALESCE(SUM(quantity) FILTER (WHERE flow IN ('promised', 'held', 'at_risk')), 0)
               AS promised,
           COALESCE(SUM(quantity) FILTER (WHERE flow = 'reserved'), 0) AS reserved,
           COALESCE(SUM(margin) FILTER (WHERE flow = 'planned'), 0) AS margin,
           subtype.waste_cost AS unit_waste_cost
      FROM (%s) atp
      JOIN perish_subtype subtype ON subtype.id = atp.subtype_id
      JOIN stock_warehouse warehouse ON warehouse.id = atp.warehouse_id
     WHERE atp.harvest_date IS NOT NULL
  GROUP BY atp.warehouse_id, atp.subtype_id, atp.harvest_date, atp.own_expiry,
           warehouse.id, subtype.id
"""

WITH_FREE = """
    SELECT total.*, free, free * unit_waste_cost AS waste_cost
      FROM (%s) total,
           GREATEST(ROUND((on_hand + planned - margin - promised - reserved)::numeric, 6), 0)
               AS free
"""


class PerishSublot(models.Model):
    """The ledger as a list: one row for each subtype, harvest date, expiry and warehouse."""

    _name = "perish.sublot"
    _description = "Sublot"
    _auto = False
    _order = "product_id, subtype_id, harvest_date"
    _rec_name = "subtype_id"
    _depends = {
        **SOURCES,
        "perish.subtype": ["shelf_life", "last_sellable_age", "waste_cost", "product_id"],
    }

    warehouse_id = fields.Many2one("stock.warehouse", readonly=True)
    company_id = fields.Many2one("res.company", readonly=True)
    currency_id = fields.Many2one(related="company_id.currency_id")
    product_id = fields.Many2one("product.product", readonly=True)
    uom_id = fields.Many2one(related="product_id.uom_id")
    subtype_id = fields.Many2one("perish.subtype", readonly=True)
    harvest_date = fields.Date("Harvest", readonly=True)
    own_expiry = fields.Date(readonly=True)
    last_sellable_date = fields.Date("Sell By", readonly=True)
    arrives = fields.Datetime("Expected", readonly=True)
    on_hand = fields.Float(readonly=True, digits="Product Unit")
    on_hold = fields.Float("On Quality Hold", readonly=True, digits="Product Unit")
    planned = fields.Float(
        "On Order",
        readonly=True,
        digits="Product Unit",
        help="By-products and goods on their way included.",
    )
    margin = fields.Float(
        "Safety Margin",
        readonly=True,
        digits="Product Unit",
        help="The part of what is on order that lies above the safe share. It can be promised "
        "once it has been graded.",
    )
    draft = fields.Float(
        "In Draft Orders",
        readonly=True,
        digits="Product Unit",
        help="Counts for planning, but cannot be promised until the order is confirmed.",
    )
    promised = fields.Float(readonly=True, digits="Product Unit", help="Holds included.")
    reserved = fields.Float(
        "Other Reservations", readonly=True, digits="Product Unit", help="Transfers and components."
    )
    free = fields.Float(readonly=True, digits="Product Unit")
    waste_cost = fields.Monetary("Cost If Unsold", readonly=True)
    days_left = fields.Integer(compute="_compute_freshness")
    band_id = fields.Many2one("perish.price.band", "Band Today", compute="_compute_freshness")
    too_old = fields.Boolean("Too Old to Sell", compute="_compute_freshness")
    lot_ids = fields.Many2many("stock.lot", string="Lots", compute="_compute_contents")
    line_ids = fields.Many2many("sale.order.line", string="Promises", compute="_compute_contents")

    @property
    def _table_query(self) -> SQL:
        return SQL(WITH_FREE, SQL(TOTALS, flows_query()))

    @api.depends("subtype_id", "harvest_date")
    def _compute_freshness(self) -> None:
        for sublot in self:
            today = sublot.warehouse_id._perish_today()
            # Goods still to be harvested are shown as they will be on that day.
            day, harvested = max(today, sublot.harvest_date), harvest_of(sublot, OF_ROW)
            sublot.days_left = sublot.subtype_id._life().days_left(harvested, day)
            sublot.band_id = sublot.subtype_id._band_on(harvested, day)
            sublot.too_old = today > sublot.last_sellable_date

    @api.depends("subtype_id", "harvest_date", "warehouse_id")
    def _compute_contents(self) -> None:
        for sublot in self:
            same: list[Any] = [
                ("perish_subtype_id", "=", sublot.subtype_id.id),
                *harvest_domain(harvest_of(sublot, OF_ROW)),
            ]
            here = sublot.warehouse_id.id
            stocked = [("location_id.perish_warehouse_id", "=", here), ("quantity", ">", 0)]
            stocked += OURS_TO_SELL
            sublot.lot_ids = self.env["stock.lot"].search([*same, ("quant_ids", "any", stocked)])
            lines = self.env["sale.order.line"]
            if lines.has_access("read"):
                lines = lines.search(
                    [*same, ("warehouse_id", "=", here), ("perish_claimed_qty", ">", 0)]
                )
            sublot.line_ids = lines

    def action_find_customers(self) -> dict[str, Any]:
        action: dict[str, Any] = self.env["perish.prospect"]._open(self._selected_or_shown())
        return action

    def action_open_availability(self) -> dict[str, Any]:
        lists = self.env["perish.availability"]
        lists.check_access("create")
        if not (sublots := self._selected_or_shown()):
            raise UserError(self.env._("There are no goods here to offer."))
        warehouse = sublots.warehouse_id & self.env.user._get_default_warehouse_id()
        action: dict[str, Any] = lists._open(
            warehouse_id=(warehouse or sublots.warehouse_id[0]).id, sublot_keys=sublots._keys()
        )
        return action

    def _selected_or_shown(self) -> Self:
        """A selected row may be gone by now, as rows are worked out on every read."""
        shown = self.env.context.get("active_domain") or []
        return self.search([("id", "in", self.ids)] if self else shown)

    def _keys(self) -> list[list[Any]]:
        return [
            self._key_of(sublot.subtype_id, sublot.warehouse_id, harvest_of(sublot, OF_ROW))
            for sublot in self
        ]

    @api.model
    def _key_of(self, subtype: models.Model, warehouse: models.Model, harvested: date) -> list[Any]:
        """Names a sublot in JSON. A row's id changes as its goods come and go."""
        return [subtype.id, warehouse.id, *map(fields.Date.to_string, dates_of(harvested))]
