from typing import Any

from odoo import models


class StockRule(models.Model):
    _inherit = "stock.rule"

    def _make_po_get_domain(
        self, company_id: models.Model, values: dict[str, Any], partner: models.Model
    ) -> tuple[Any, ...]:
        """Add no line to a run's request for quotation, which could then not be replanned."""
        domain = super()._make_po_get_domain(company_id, values, partner)
        return (*domain, ("perish_run_id", "=", False))
