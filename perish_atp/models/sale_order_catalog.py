"""The Catalog: what can be promised and at what price. Its quantity is that of all parts."""

from typing import Any

from odoo import models

from ..promising import catalog
from ..promising.availability import trial_lines
from ..promising.context_flags import flagged


class SaleOrder(models.Model):
    _inherit = "sale.order"

    def _get_product_catalog_order_line_info(
        self, product_ids: list[int], child_field: str | bool = False, **kwargs: Any
    ) -> Any:
        cards = super()._get_product_catalog_order_line_info(product_ids, child_field, **kwargs)
        products = self.env["product.product"].browse(product_ids).filtered("perish_is_perishable")
        if self and products and self.state != "cancel":
            own = self._get_product_catalog_record_lines(products.ids, **kwargs)
            for product_id, offer in catalog.offers(self, products, own).items():
                cards[product_id]["perishOffer"] = offer
        return cards

    def _get_product_catalog_order_data(self, products: models.Model, **kwargs: Any) -> Any:
        data = super()._get_product_catalog_order_data(products, **kwargs)
        for product, factor in self._perish_catalog_factors(products).items():
            data[product.id]["price"] *= factor
        return data

    def _update_order_line_info(self, product_id: int, quantity: float, **kwargs: Any) -> float:
        product = self.env["product.product"].browse(product_id)
        if not product.perish_is_perishable:
            return super()._update_order_line_info(product_id, quantity, **kwargs)
        order = flagged(self, "catalog")
        price = super(SaleOrder, order)._update_order_line_info(product_id, quantity, **kwargs)
        section_id = kwargs.get("section_id") or False
        lines = self._get_product_catalog_record_lines([product_id], section_id=section_id)[product]
        if self.state in ("draft", "sent"):
            emptied = lines.filtered(
                lambda part: part.perish_split_key and not part.product_uom_qty
            )
            lines -= emptied
            emptied.unlink()
        if not lines:
            return price * self._perish_catalog_factors(product)[product]
        return lines._get_product_catalog_lines_data()["price"]

    def _perish_catalog_factors(self, products: models.Model) -> dict[models.Model, float]:
        """The factor that one more unit of each perishable product would be quoted."""
        products = products.filtered("perish_is_perishable") if self else products.browse()
        usual = {"order_id": self.id, "product_uom_qty": 1}
        lines = trial_lines(products, ({**usual, "product_id": each} for each in products.ids))
        lines._onchange_perish_terms()
        return {line.product_id: line._perish_factor() for line in lines}
