from datetime import datetime
from typing import Any

from odoo import models

from ..promising.batch import load_once


class ProductPricelist(models.Model):
    _inherit = "product.pricelist"

    def _get_applicable_rules(self, products: models.Model, date: datetime, **kwargs: Any) -> Any:
        """Odoo searches for each order line. It then picks the rule that fits the product."""
        search = super()._get_applicable_rules
        if products._name != "product.product" or kwargs:
            return search(products, date, **kwargs)
        return load_once(products, (self, date), lambda every: search(every, date))
