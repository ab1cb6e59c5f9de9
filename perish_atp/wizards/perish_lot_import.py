from collections.abc import Iterator

from odoo import models

from ..importing.catalogue import Catalogue
from ..importing.lot_changes import LotChanges
from ..importing.lot_preview import LotPreview
from ..importing.tables.headings import LOTS
from ..importing.tables.lots import read_lots
from ..importing.tables.reading import Options
from ..importing.tables.writing import Column, workbook


class PerishLotImport(models.TransientModel):
    _name = "perish.lot.import"
    _inherit = ["perish.import.mixin"]
    _description = "Lot Import"
    _preview_class = LotPreview

    def _compare(self, data: bytes, catalogue: Catalogue, options: Options) -> LotChanges:
        return LotChanges(self.env, read_lots(data, catalogue.roles, options), catalogue)

    def _template(self) -> tuple[str, bytes]:
        env = self.env
        columns = [
            Column("reference", env._("Internal Reference"), 18),
            Column("product", env._("Product"), 32),
            Column("subtype", env._("Subtype"), 20),
            Column("lot", env._("Lot Number"), 18),
            Column("harvest", env._("Harvest Date"), 14, "day"),
            Column("expiry", env._("Expiry Date"), 14, "day"),
            Column("quantity", env._("Quantity"), 12, "number"),
            Column("unit", env._("Unit"), 10),
            Column("warehouse", env._("Warehouse"), 24),
            Column("location", env._("Location"), 24),
        ]
        return "lots.xlsx", workbook(LOTS, columns, self._template_rows())

    def _template_rows(self) -> Iterator[list]:
        """A blank row for each subtype. Filled-in stock would undo later sales when imported."""
        for product in self._of_company(self._products()):
            for subtype in product._perish_subtypes():
                goods = [*self._product_cells(product), subtype.name]
                yield [*goods, None, None, None, None, product.uom_id.name, self.warehouse_id.name]
