"""What a customer reads of a perishable line: its subtype, days left, due date and unit price."""

from datetime import date, timedelta
from typing import Any

from odoo import models
from odoo.tools import format_date

MAX_DIGITS = 6  # As many as Odoo prints on a quotation or an invoice.


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    def _perish_printed_terms(self, days_left: int | None = None) -> list[str]:
        """Lines of plain text. A delivery slip gives `days_left`, for the day that it is on."""
        if not self.perish_subtype_id:
            return []
        terms, arrives = [self._perish_printed_subtype()], None
        days = self.perish_days_left if days_left is None else days_left
        if self.perish_harvest_date and days >= 0:
            if days_left is None and self.perish_ship_date:
                arrives = self.perish_ship_date + timedelta(self.sudo()._perish_transport_days())
            terms.append(self._perish_printed_guarantee(days, arrives))
        if self.perish_due_date and self.perish_due_date != arrives:
            terms.append(self.env._("Due %s", format_date(self.env, self.perish_due_date)))
        return terms

    def _perish_printed_guarantee(self, days: int, arrives: date | None) -> str:
        env = self.env
        if arrives and days == 1:
            return env._("Guaranteed 1 day left on arrival on %s", format_date(env, arrives))
        if arrives:
            return env._(
                "Guaranteed %(days)s days left on arrival on %(day)s",
                days=days,
                day=format_date(env, arrives),
            )
        if days == 1:
            return env._("Guaranteed 1 day left on arrival")
        return env._("Guaranteed %s days left on arrival", days)

    def _perish_printed_subtype(self) -> str:
        subtype = self.sudo().perish_subtype_id  # Customers read these words, but not its costs.
        parts = [subtype.name]
        if subtype.origin:
            parts.append(self.env._("Origin: %s", subtype.origin))
        if subtype.certification:
            parts.append(self.env._("Certification: %s", subtype.certification))
        return " · ".join(parts)

    def _perish_price_options(self) -> dict[str, Any]:
        """The portal rounds a unit price to cents, but Odoo charges all its digits."""
        currency = self.currency_id
        digits = len(f"{self.price_unit:.{MAX_DIGITS}f}".rstrip("0").partition(".")[2])
        if self.perish_subtype_id and digits > currency.decimal_places:
            finer = {"rounding": 10**-digits, "decimal_places": digits}
            currency = currency.new(
                {"symbol": currency.symbol, "position": currency.position, **finer}
            )
        return {"widget": "monetary", "display_currency": currency}

    def _perish_discounted_price_options(self) -> dict[str, Any]:
        if not self.perish_subtype_id:
            return {"widget": "float", "decimal_precision": "Product Price"}
        digits = self._fields["price_unit"].get_min_display_digits(self.env)
        return {"widget": "float", "min_precision": digits}
