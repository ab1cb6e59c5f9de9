"""Keeps a lot's stored dates in the time zone of the warehouse that holds it."""

from odoo import models

from ..rules.days import end_of


class StockLot(models.Model):
    _inherit = "stock.lot"

    def _perish_redate(self) -> None:
        dated = self._perish_labelled() | self.filtered("perish_own_expiry")
        dated.filtered(lambda lot: not lot._perish_is_dated_for(lot._perish_warehouse())).modified(
            ["perish_own_expiry"]
        )

    def _perish_is_dated_for(self, warehouse: models.Model) -> bool:
        expiry = self.perish_own_expiry or self._perish_expiry(warehouse)
        return not expiry or self.expiration_date == end_of(expiry, warehouse._perish_zone())
