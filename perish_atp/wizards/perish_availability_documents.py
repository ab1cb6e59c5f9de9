"""The availability list as the customer gets it: a PDF or an Excel file, in their language."""

import base64
import re
from typing import Any
from urllib.parse import urlencode

from odoo import fields, models
from odoo.api import Self
from odoo.exceptions import UserError

from ..importing.tables.writing import Column, table
from ..promising import wording
from ..promising.availability import PRICE_DIGITS


class PerishAvailability(models.TransientModel):
    _inherit = "perish.availability"

    workbook = fields.Binary(attachment=False)

    def action_print(self) -> dict[str, Any]:
        self._check_has_rows()
        report = self.env.ref("perish_atp.report_availability")
        action: dict[str, Any] = report.report_action(self, config=False)
        return action

    def action_download(self) -> dict[str, Any]:
        self._check_has_rows()
        self.workbook = base64.b64encode(self._for_customer()._workbook())
        query = urlencode({"download": "true", "filename": f"{self._file_name()}.xlsx"})
        return {
            "type": "ir.actions.act_url",
            "url": f"/web/content/{self._name}/{self.id}/workbook?{query}",
            "target": "download",
        }

    def _check_has_rows(self) -> None:
        self.ensure_one()
        if not self.row_ids:
            raise UserError(self.env._("Nothing can be promised to this customer on that day."))

    def _for_customer(self) -> Self:
        lang = self.partner_id.lang or self.env.lang
        return self.with_context(lang=lang, display_default_code=False)

    def _file_name(self) -> str:
        title = self._for_customer().env._("Availability List")
        return re.sub(r"[^\w-]+", " ", f"{title} {self.partner_id.name or ''} {self.day}")

    def _printed_rows(self) -> models.Model:
        """Worked out again, as goods may have been sold since the screen showed them."""
        rows = self.env["perish.availability.row"]
        return rows.concat(*(rows.new(rows._values_of(row)) for row in self._available()))

    def _printed_notes(self, rows: models.Model) -> list[str]:
        notes = [
            self.env._(
                "Each row is one harvest. To get that harvest, name its best-before day when "
                "you order."
            ),
            self.env._("Goods are set aside, and prices fixed, only once your order is confirmed."),
        ]
        if any(row.price != row.whole_price for row in rows):
            notes.append(self.env._("The unit price for all applies if you take a whole row."))
        return notes

    def _workbook(self) -> bytes:
        env, rows = self.env, self._printed_rows()
        taxes = dict(rows._fields["tax"]._description_selection(env))
        columns = [
            (Column("code", env._("Reference"), 14), lambda row: row.product_id.default_code),
            (Column("product", env._("Product"), 32), lambda row: row.product_id.display_name),
            (Column("subtype", env._("Subtype"), 22), lambda row: row.subtype_id.name),
            (Column("origin", env._("Origin"), 16), lambda row: row.subtype_id.origin),
            (Column("label", env._("Certification"), 16), lambda row: row.subtype_id.certification),
            (Column("expiry", env._("Best Before"), 14, "day"), lambda row: row.best_before),
            (Column("days", env._("Days Left on Arrival"), 14, "number"), lambda r: r.days_left),
            (Column("quantity", env._("Available"), 14, "number"), lambda row: row.quantity),
            (Column("unit", env._("Unit"), 10), lambda row: row.uom_id.name),
            (Column("price", env._("Unit Price"), 14, "price"), lambda row: row.price),
            (Column("currency", env._("Currency"), 12), lambda row: row.currency_id.name),
            (Column("tax", env._("Tax"), 16), lambda row: taxes[row.tax]),
        ]
        if any(row.price != row.whole_price for row in rows):
            whole = Column("whole", env._("Unit Price for All"), 14, "price")
            columns.insert(-2, (whole, lambda row: row.whole_price))
        heading = [
            [env._("Availability List"), self.company_id.name],
            [env._("Customer"), self.address_id.display_name],
            [env._("Delivery Date"), self.day],
            [env._("Issued"), self.warehouse_id._perish_today()],
            *([note] for note in self._printed_notes(rows)),
        ]
        cells = ([value(row) for _column, value in columns] for row in rows)
        return table([column for column, _value in columns], cells, heading)


class PerishAvailabilityRow(models.TransientModel):
    _inherit = "perish.availability.row"

    def _printed_subtype(self) -> str:
        """In the words of a quotation."""
        line = self.env["sale.order.line"].new({"perish_subtype_id": self.subtype_id.id})
        text: str = line._perish_printed_subtype()
        return text

    def _printed_days_left(self) -> str:
        return wording.days_left(self.env, self.days_left)

    def _printed_quantity(self) -> str:
        return f"{wording.number(self.env, self.quantity)} {self.uom_id.name}"

    def _printed_price(self, price: float) -> str:
        """With all the digits that an order would charge."""
        return wording.unit_price(self, price, PRICE_DIGITS)
