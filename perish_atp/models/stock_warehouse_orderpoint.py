from odoo import api, fields, models
from odoo.fields import Domain

from ..rules.days import end_of


class StockWarehouseOrderpoint(models.Model):
    _inherit = "stock.warehouse.orderpoint"

    perish_clash = fields.Boolean(
        "A replenishment policy orders this product too",
        compute="_compute_perish_clash",
        compute_sudo=True,  # Stock users see no policies.
    )

    @api.depends("product_id", "warehouse_id")
    def _compute_perish_clash(self) -> None:
        replenished = self.env["perish.replenishment"]._replenished_keys(self.warehouse_id)
        for rule in self:
            rule.perish_clash = (rule.product_id, rule.warehouse_id) in replenished

    def _quantity_in_progress(self) -> dict[int, float]:
        """Odoo counts only a rule's own drafts, and would order again what a plan has ordered."""
        quantities = super()._quantity_in_progress()
        moves = self.env["stock.move"].sudo()  # Stock users see no production.
        made = Domain("production_id.perish_run_id", "!=", False)  # By-products too.
        made &= Domain("production_id.orderpoint_id", "=", False)
        moved = Domain("picking_id.perish_run_id", "!=", False)
        moved &= Domain("move_dest_ids", "=", False)
        ours = Domain("product_id", "in", self.product_id.ids) & Domain("state", "=", "draft")
        drafts = moves.search(ours & (made | moved))
        by_product = drafts.grouped("product_id")
        for rule in self:
            for draft in by_product.get(rule.product_id, ()):
                if rule._perish_is_filled_by(draft):
                    quantities[rule.id] += draft.product_id.uom_id._compute_quantity(
                        draft.product_qty, rule.product_uom, round=False
                    )
        return quantities

    def _perish_is_filled_by(self, move: models.Model) -> bool:
        if move.production_id:
            warehouse = move.production_id._perish_warehouse()
            places = move.location_dest_id | warehouse.lot_stock_id
        else:
            warehouse, places = self.warehouse_id, move.location_final_id or move.location_dest_id
        in_time = move.date <= end_of(self.lead_horizon_date, warehouse._perish_zone())
        return in_time and any(place._child_of(self.location_id) for place in places)
