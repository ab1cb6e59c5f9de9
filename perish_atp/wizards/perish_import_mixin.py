"""The dialog that imports a CSV or Excel file after a preview, whatever the file lists."""

import base64
from typing import Any

from odoo import api, fields, models
from odoo.exceptions import UserError

from ..importing.advice import refusal
from ..importing.catalogue import Catalogue
from ..importing.changes import Changes
from ..importing.preview import Preview
from ..importing.tables.cells import Fault, Problem
from ..importing.tables.reading import Options
from ..promising.notices import closing_notice


class PerishImportMixin(models.AbstractModel):
    _name = "perish.import.mixin"
    _description = "File Import"

    _preview_class: type[Preview]

    file = fields.Binary(attachment=False)
    file_name = fields.Char()
    warehouse_id = fields.Many2one(
        "stock.warehouse",
        required=True,
        ondelete="cascade",
        default=lambda self: self.env.company._perish_first_warehouse().id,
        help="For the rows that name no warehouse.",
    )
    sheet = fields.Char()
    date_order = fields.Selection(
        [
            ("dmy", "Day first: 31/03/2027"),
            ("mdy", "Month first: 03/31/2027"),
            ("ymd", "Year first: 27/03/31"),
        ]
    )
    decimal_mark = fields.Selection([("point", "Point: 1,234.5"), ("comma", "Comma: 1.234,5")])
    preview = fields.Html(compute="_compute_preview", sanitize=False)
    has_changes = fields.Boolean(compute="_compute_preview")
    has_problems = fields.Boolean(compute="_compute_preview")
    has_sheets = fields.Boolean(compute="_compute_preview")
    template = fields.Binary(attachment=False, readonly=True)

    @api.depends("file", "warehouse_id", "sheet", "date_order", "decimal_mark")
    @api.depends_context("uid", "lang", "allowed_company_ids")
    def _compute_preview(self) -> None:
        self.update(dict.fromkeys(["preview", "has_changes", "has_problems", "has_sheets"], False))
        for wizard in self.filtered(lambda wizard: wizard.file and wizard.warehouse_id):
            try:
                changes = wizard._changes()
            except Problem as problem:
                values: dict[str, Any] = {"refusal": refusal(self.env, problem)}
                wizard.has_problems = True
                wizard.has_sheets = problem.fault is Fault.NO_SUCH_SHEET
            else:
                values = self._preview_class(changes).values()
                wizard.has_changes = bool(changes.new or changes.changed)
                wizard.has_problems = bool(changes.problems)
                wizard.has_sheets = bool(changes.reading.other_sheets)
            wizard.preview = self.env["ir.qweb"]._render("perish_atp.import_preview", values)

    @api.onchange("file")
    def _onchange_file(self) -> None:
        """Clear the options, which were chosen for the previous file."""
        self.update(dict.fromkeys(self._fields.keys() & Options._fields, False))

    def action_import(self) -> dict[str, Any]:
        return self._import(skip_problems=False)

    def action_download_template(self) -> dict[str, Any]:
        self.ensure_one()
        name, workbook = self._template()
        self.template = base64.b64encode(workbook)
        return {
            "type": "ir.actions.act_url",
            "url": f"/web/content/{self._name}/{self.id}/template/{name}?download=true",
            "target": "download",
        }

    def _compare(self, data: bytes, catalogue: Catalogue, options: Options) -> Changes:
        raise NotImplementedError

    def _template(self) -> tuple[str, bytes]:
        """A workbook to fill in, with its file name."""
        raise NotImplementedError

    def _changes(self) -> Changes:
        return self._compare(*self._inputs())

    def _inputs(self) -> tuple[bytes, Catalogue, Options]:
        self.warehouse_id.check_access("read")  # An unsaved dialog names any.
        data = base64.b64decode(self.with_context(bin_size=False).file or b"")
        chosen = {name: self[name] or None for name in self._fields.keys() & Options._fields}
        return data, Catalogue(self.warehouse_id), Options(**chosen)

    def _import(self, skip_problems: bool) -> dict[str, Any]:
        """The file is compared again, as records may have changed since the preview."""
        self.ensure_one()
        try:
            changes = self._changes()
        except Problem as problem:
            raise UserError(refusal(self.env, problem)) from None
        if changes.problems and not skip_problems:
            raise UserError(refusal(self.env, changes.problems[0]))
        changes.apply()
        message = self.env._(
            "New: %(new)s. Changed: %(changed)s. Unchanged: %(unchanged)s. Skipped: %(skipped)s.",
            new=len(changes.new),
            changed=len(changes.changed),
            unchanged=len(changes.unchanged),
            skipped=len(changes.problems),
        )
        return closing_notice(message, is_warning=bool(changes.problems))

    def _products(self) -> models.Model:
        return self.env["product.product"].search([("perish_is_perishable", "=", True)])

    def _of_company(self, products: models.Model) -> models.Model:
        """The products that the warehouse's company may stock."""
        company = self.warehouse_id.company_id
        return products.filtered_domain(products._check_company_domain(company))

    def _product_cells(self, product: models.Model) -> list[str | None]:
        """A template's first two columns."""
        name = product.with_context(display_default_code=False).display_name
        return [product.default_code or product.barcode or None, name]
