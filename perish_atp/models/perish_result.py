from typing import Any

from odoo import fields, models
from odoo.tools import SQL

from ..planning.results import goods, service
from ..planning.results.sql import union
from ..planning.results.unit_prices import till_prices
from ..promising.ownership import ours_to_sell

SEES_COSTS = "perish_atp.group_planner,sales_team.group_sale_manager,stock.group_stock_manager"
ROWS = (
    *(goods.DELIVERIES, goods.WASTED, goods.USED, goods.TOO_OLD),
    *(service.ORDER_LINES, service.LOST_SALES),
)
COLUMNS = {
    "id": "bigint",
    "date": "date",
    **dict.fromkeys(("kind", "reference", "res_model"), "varchar"),
    **dict.fromkeys(("company_id", "warehouse_id", "product_id", "subtype_id", "lot_id"), "int"),
    **dict.fromkeys(("partner_id", "user_id", "order_id", "res_id"), "int"),
    **dict.fromkeys(("lines_served", "lines_overdue", "lines_lost"), "smallint"),
    **dict.fromkeys(("delivered_qty", "used_qty", "waste_qty", "lost_qty"), "float"),
    **dict.fromkeys(("revenue", "markdown", "cost", "waste_cost", "lost_value"), "float"),
    **dict.fromkeys(("dated_qty", "unit_days"), "float"),  # The weights of the days left.
}


class PerishResult(models.Model):
    """What the perishable goods earned, what was wasted, and how customers were served."""

    _name = "perish.result"
    _description = "Result"
    _inherit = ["perish.result.mixin"]
    _auto = False
    _order = "date desc, id desc"
    _rec_name = "reference"
    _perish_rates = {
        "markdown_share": ("markdown", "revenue + markdown"),
        "waste_share": ("waste_qty", "waste_qty + delivered_qty + used_qty"),
        "served_share": ("lines_served", "lines_served + lines_overdue + lines_lost"),
        "days_left": ("unit_days", "dated_qty"),
    }

    kind = fields.Selection(
        [
            ("delivery", "Delivered"),
            ("return", "Returned"),
            ("used", "Used in production"),
            ("scrap", "Scrapped"),
            ("count", "Missing at a count"),
            ("too_old", "Too old, still in stock"),
            ("served", "Line served"),
            ("overdue", "Line overdue"),
            ("lost", "Sale lost"),
        ],
        "Outcome",
        readonly=True,
    )
    reference = fields.Char("Document", readonly=True)
    res_model = fields.Char("Document Model", readonly=True)
    res_id = fields.Many2oneReference("Document ID", model_field="res_model", readonly=True)
    subtype_id = fields.Many2one("perish.subtype", readonly=True)
    lot_id = fields.Many2one("stock.lot", readonly=True)
    partner_id = fields.Many2one("res.partner", "Customer", readonly=True)
    user_id = fields.Many2one("res.users", "Salesperson", readonly=True)
    order_id = fields.Many2one("sale.order", readonly=True)

    delivered_qty = fields.Float(
        "Delivered", readonly=True, digits="Product Unit", help="Less what was returned."
    )
    revenue = fields.Monetary(readonly=True, help="Of what was delivered, without tax.")
    markdown = fields.Monetary(
        "Markdowns", readonly=True, help="What price bands took off the full price."
    )
    markdown_share = fields.Float(
        "Share Marked Down", readonly=True, aggregator="avg", help="Of the full price."
    )
    cost = fields.Monetary("Cost of Goods Sold", readonly=True, groups=SEES_COSTS)
    waste_cost = fields.Monetary("Cost of Waste", readonly=True, groups=SEES_COSTS)
    margin = fields.Monetary(
        "Margin After Waste",
        readonly=True,
        groups=SEES_COSTS,
        help="Revenue, less the cost of the goods sold and of those wasted.",
    )
    used_qty = fields.Float("Used in Production", readonly=True, digits="Product Unit")
    waste_qty = fields.Float(
        "Wasted",
        readonly=True,
        digits="Product Unit",
        help="Scrapped, missing at a count, or still in stock and too old to sell.",
    )
    waste_share = fields.Float(
        "Share Wasted",
        readonly=True,
        aggregator="avg",
        help="Of all that was delivered, used or wasted.",
    )
    days_left = fields.Float(
        "Days Left on Arrival",
        readonly=True,
        digits=(16, 1),
        aggregator="avg",
        help="The shelf life that the delivered lots really had, weighted by quantity.",
    )
    lines_served = fields.Integer(readonly=True, help="Delivered in full.")
    lines_overdue = fields.Integer(
        readonly=True, help="They should have left, and are not delivered in full yet."
    )
    lines_lost = fields.Integer(
        readonly=True, help="Turned away, cut or closed short for lack of goods."
    )
    served_share = fields.Float(
        "Share Served",
        readonly=True,
        aggregator="avg",
        help="Of the lines that were served, are overdue or were lost.",
    )
    lost_qty = fields.Float("Lost Quantity", readonly=True, digits="Product Unit")
    lost_value = fields.Monetary("Lost Revenue", readonly=True)

    @property
    def _table_query(self) -> SQL:
        rows = union(
            COLUMNS,
            ROWS,
            self._scope(),
            tills=till_prices(self.env),
            item_is_ours=ours_to_sell("item"),
            quant_is_ours=ours_to_sell("quant"),
        )
        return self._with_rates(
            SQL("SELECT *, revenue - cost - waste_cost AS margin FROM (%s) outcome", rows)
        )

    def action_open(self) -> dict[str, Any]:
        """Open the row's document, or its order for a user who may read only that."""
        self.ensure_one()
        document = self.env[self.res_model].browse(self.res_id)
        if self.order_id and not document.has_access("read"):
            document = self.order_id
        if document._name == "perish.lost.sale":  # It is edited in its list.
            action = self.env["ir.actions.actions"]._for_xml_id("perish_atp.action_lost_sales")
            return {**action, "domain": [("id", "=", document.id)]}
        return document._get_records_action(context={})
