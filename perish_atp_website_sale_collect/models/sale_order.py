import json

from odoo import models
from odoo.addons.perish_atp_website_sale.offers import ShopOffer, last_units, offers


class SaleOrder(models.Model):
    _inherit = "sale.order"

    def _get_insufficient_stock_data(self, wh_id: int) -> dict[models.Model, int]:
        ours = self.order_line._perish_promised()
        if not ours:
            return super()._get_insufficient_stock_data(wh_id)
        warnings = {line: line.shop_warning for line in ours}
        short = super()._get_insufficient_stock_data(wh_id)
        for line in ours.filtered(lambda line: line in short):  # Odoo went by the free quantity.
            del short[line]
            line.shop_warning = warnings[line]
        # Odoo asks again after checkout, and would answer the customer with an error.
        if not self.amount_total or self._perish_is_agreed_online():
            return short
        for parts, offer in self._perish_offers_at(self.warehouse_id.browse(wh_id)).items():
            missing = parts._perish_total() - offer.quantity
            cuts = last_units(parts.mapped("product_uom_qty"), round(missing, 6))
            for line, cut in zip(parts, cuts, strict=True):
                if cut:
                    short[line] = int(line.product_uom_qty - cut)
                    line.shop_warning = self.env._("This store can promise %s.", short[line])
        return short

    def _perish_warehouses(self) -> models.Model:
        """Until the customer chooses a store, any of them could serve the cart."""
        own = super()._perish_warehouses()
        if self.carrier_id.delivery_type == "in_store" and self.pickup_location_data:
            return own
        stores = self.website_id.in_store_dm_id.warehouse_ids._origin
        return own | stores.filtered(lambda store: store.company_id == self.company_id)

    def _perish_find_warehouse(self, lines: models.Model) -> list[str]:
        warehouses = self._perish_warehouses()
        if len(warehouses) < 2:
            return []
        served = {
            each: {parts: offer.quantity for parts, offer in self._perish_offers_at(each).items()}
            for each in warehouses
        }
        now = served[self.warehouse_id]
        no_worse = warehouses.filtered(lambda w: all(served[w][key] >= now[key] for key in now))
        store = max(no_worse, key=lambda warehouse: served[warehouse][lines])
        if store == self.warehouse_id or not (location := store._prepare_pickup_location_data()):
            return []
        method = self.website_id.in_store_dm_id
        self.set_delivery_line(method, method.product_id.list_price)
        self._set_pickup_location(json.dumps(location))
        note = self.env._(
            "That much %(product)s can only be collected, so your order is set for pick-up at "
            "%(store)s.",
            product=lines[0].name_short,
            store=location["name"],
        )
        return [note]

    def _perish_offers_at(self, warehouse: models.Model) -> dict[models.Model, ShopOffer]:
        items = self.order_line._perish_items()
        return dict(zip(items, offers(self, warehouse, list(items.values())), strict=True))
