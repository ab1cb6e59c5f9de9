from typing import Any

from odoo import models
from odoo.http import request


class DeliveryCarrier(models.Model):
    _inherit = "delivery.carrier"

    def _in_store_get_close_locations(
        self, partner_address: models.Model, product_id: str | None = None
    ) -> list[dict[str, Any]]:
        locations = super()._in_store_get_close_locations(partner_address, product_id=product_id)
        if str(product_id).isdecimal():  # The product page asks, and not the checkout.
            product = self.env["product.product"].browse(int(str(product_id)))
            for location in locations:
                store = self.warehouse_ids.browse(location["id"])
                data = product.product_tmpl_id._perish_stock_data(product, request.website, store)
                location["additional_data"]["in_store_stock_data"] |= data
        return locations
