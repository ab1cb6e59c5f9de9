"""The price, the days left and the availability on the shop's pages."""

from datetime import date
from typing import Any

from odoo import api, fields, models
from odoo.addons.website.models import ir_http
from odoo.http import request

from ..offers import ShopOffer


class ProductTemplate(models.Model):
    _inherit = "product.template"

    perish_is_promised = fields.Boolean("Sold as Promised", compute="_compute_perish_is_promised")

    @api.depends("product_variant_ids.perish_is_perishable")
    def _compute_perish_is_promised(self) -> None:
        for template in self:
            variants = template.product_variant_ids._origin
            template.perish_is_promised = any(each._perish_is_promised() for each in variants)

    def _is_sold_out(self) -> bool:
        variant = _variant(self)
        if variant._perish_is_promised():
            return variant._is_sold_out()
        return super()._is_sold_out()

    def _get_sales_prices(self, website: models.Model) -> dict[int, dict[str, Any]]:
        prices = super()._get_sales_prices(website)
        for template in self:
            variant, values = _variant(template), prices[template.id]
            if not (offer := website._perish_offer(variant)):
                continue
            values["price_reduce"] = template._perish_price(variant, offer, website)
            if "base_price" in values and not template.compare_list_price:
                values["base_price"] *= offer.factor
            is_sold_out = offer.limit == 0
            values["perish_term"] = self.env._("Out of stock") if is_sold_out else offer.guarantee()
        return prices

    def _get_additionnal_combination_info(
        self,
        product_or_template: models.Model,
        quantity: float,
        uom: models.Model,
        date: date,
        website: models.Model,
    ) -> dict[str, Any]:
        goods = product_or_template
        info = super()._get_additionnal_combination_info(goods, quantity, uom, date, website)
        if not (offer := website._perish_offer(_variant(goods), quantity, uom)):
            return info
        price = self._perish_price(goods, offer, website, quantity, uom)
        info["list_price"] = (
            info["list_price"] * offer.factor if info["has_discounted_price"] else price
        )
        info |= {"price": price, "perish_terms": offer.terms()}
        if "base_unit_price" in info:
            per_unit = uom._compute_price(price, goods.uom_id)
            info["base_unit_price"] = goods._get_base_unit_price(per_unit)
        if self.env.context.get("website_sale_stock_get_quantity") and offer.limit is not None:
            info |= {"free_qty": offer.limit, "cart_qty": offer.in_cart}
            info |= {"is_storable": True, "allow_out_of_stock_order": False}
        return info

    @api.model
    def _get_configurator_price(
        self,
        product_or_template: models.Model,
        quantity: float,
        date: date,
        currency: models.Model,
        pricelist: models.Model,
        **kwargs: Any,
    ) -> tuple[float, int]:
        price, rule_id = super()._get_configurator_price(
            product_or_template, quantity, date, currency, pricelist, **kwargs
        )
        if website := ir_http.get_request_website():
            variant = _variant(product_or_template)
            if offer := website._perish_offer(variant, quantity, kwargs.get("uom")):
                price *= offer.factor
        return price, rule_id

    @api.model
    def _perish_price(
        self,
        goods: models.Model,
        offer: ShopOffer,
        website: models.Model,
        quantity: float = 1,
        unit: models.Model | None = None,
    ) -> float:
        """As on an order line, the factors apply before taxes and rounding."""
        currency = website.currency_id
        price = offer.factor * request.pricelist._get_product_price(
            goods, quantity, uom=unit, currency=currency
        )
        own = goods.sudo().taxes_id._filter_taxes_by_company(self.env.company)  # As Odoo does.
        if not own:
            return round(price, 10)
        taxes = request.fiscal_position.map_tax(own)
        return self._apply_taxes_to_price(price, currency, own, taxes, goods, website=website)


def _variant(goods: models.Model) -> models.Model:
    if not goods.env["perish.subtype"]._any_exist():
        return goods.env["product.product"]
    return goods if goods.is_product_variant else goods.product_variant_id
