from datetime import date
from typing import Any

from odoo import api, models
from odoo.addons.website_sale_collect import utils


class ProductTemplate(models.Model):
    _inherit = "product.template"

    def _get_additionnal_combination_info(
        self,
        product_or_template: models.Model,
        quantity: float,
        uom: models.Model,
        date: date,
        website: models.Model,
    ) -> dict[str, Any]:
        product = product_or_template
        info = super()._get_additionnal_combination_info(product, quantity, uom, date, website)
        if "in_store_stock_data" not in info or not product._perish_is_promised():
            return info
        website = website.sudo()  # Visitors cannot read warehouses.
        cart, stores = website._perish_cart(), website.in_store_dm_id.warehouse_ids
        own = cart.warehouse_id._origin
        if cart.carrier_id.delivery_type == "in_store" and cart.pickup_location_data:
            stores, own = own, cart.new({"company_id": cart.company_id.id}).warehouse_id._origin
        places = {"in_store_stock_data": stores, "delivery_stock_data": website.warehouse_id or own}
        for key, warehouses in places.items():
            if info[key]:
                info[key] |= self._perish_stock_data(product, website, warehouses)
        return info

    @api.model
    def _perish_stock_data(
        self, product: models.Model, website: models.Model, warehouses: models.Model
    ) -> dict[str, Any]:
        """What Odoo's widgets show of the best of these warehouses, unless Odoo's figures apply."""
        if (limit := website._perish_limit(product, warehouses)) is None:
            return {}
        data = utils.format_product_stock_values(product.sudo(), free_qty=limit)  # As Odoo does.
        return data | {"in_stock": limit > 0}
