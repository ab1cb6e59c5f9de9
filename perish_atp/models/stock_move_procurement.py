from odoo import models

from ..planning.network.routes import Routes


class StockMove(models.Model):
    _inherit = "stock.move"

    def _adjust_procure_method(self, picking_type_code: str | bool = False) -> None:
        """A plan orders goods that are also sold from their sublots, so Odoo must not as well."""
        super()._adjust_procure_method(picking_type_code)
        for move in self.sudo():  # Whoever confirms an order need not see runs and forecasts.
            product, warehouse = move.product_id, move.location_id.perish_warehouse_id
            is_planned = move.raw_material_production_id.perish_run_id and warehouse
            is_ordered = is_planned and move.procure_method == "make_to_order"
            if is_ordered and Routes(move.company_id).is_sold_from_sublots(product, warehouse):
                move.procure_method = "make_to_stock"
