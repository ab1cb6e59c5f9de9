"""Where a table has its headings, and what each of its rows and columns is for."""

from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from .cells import Cell, Row, fold, row_number
from .headings import PRODUCT_ROLES, says_total, unit_in

Shape = Literal["long", "days_across", "products_across"]


class Naming(NamedTuple):
    """The cells that say which goods a row is about, where they are, and in what unit."""

    product: tuple[Cell, ...]
    subtype: Cell | None
    warehouse: Cell | None
    location: Cell | None
    unit: Cell | None


@dataclass(frozen=True)
class Layout:
    shape: Shape
    headings: Row
    columns: dict[str, int]  # By role.
    across: tuple[int, ...] = ()  # The columns that are headed by a day or a product.
    titles: tuple[Cell, ...] = ()  # The cells above the headings.
    corner: Cell | None = None  # A cross table's first heading.
    pivot: str | None = None  # "odoo" or "excel", for a pivot table.

    @property
    def row(self) -> int:
        return row_number(self.headings)

    @property
    def day_heading(self) -> Cell | None:
        return self.headings.get(self.columns.get("day", -1)) or self.corner

    @property
    def ignored(self) -> list[Cell]:
        used = {*self.columns.values(), *self.across}
        return [cell for column, cell in self.headings.items() if column not in used]

    def cells(self, row: Row) -> dict[str, Cell]:
        """By role."""
        return {role: row[column] for role, column in self.columns.items() if column in row}

    def cells_across(self, row: Row) -> list[Cell]:
        return [cell for column, cell in row.items() if column in self._across]

    def naming(self, cells: dict[str, Cell]) -> Naming:
        product = tuple(cells[role] for role in PRODUCT_ROLES if role in cells)
        unit = cells.get("unit") or self._usual_unit
        subtype, warehouse, location = map(cells.get, ("subtype", "warehouse", "location"))
        return Naming(product, subtype, warehouse, location, unit)

    def stray_cell(self, row: Row) -> Cell | None:
        """A value with no heading, as left by a comma inside a value that shifts the rest."""
        strays = (cell for column, cell in row.items() if column not in self.headings)
        return next((cell for cell in strays if cell.column > self._last_label), None)

    def repeats_headings(self, row: Row) -> bool:
        return len(row) == len(self.headings) and all(
            column in row and row[column].value == cell.value
            for column, cell in self.headings.items()
        )

    def is_total(self, row: Row, names: Container[str], is_last: bool) -> bool:
        """A row labelled "Total" (unless a product has that name), or an unlabelled last row."""
        cells = self.cells(row)
        products = self.naming(cells).product
        if key := cells.get("day") or cells.get("lot"):
            # A row of sums may have added up the weeks' numbers too.
            return says_total(key) or any(
                says_total(cell) and fold(cell.text) not in names for cell in products
            )
        labels = [cell for column, cell in row.items() if column not in self._across]
        labels = [cell for cell in labels if not cell.text[:1].isdigit() or cell in products]
        if not labels:
            return is_last
        if any(fold(cell.text) in names for cell in products):
            return False
        if self.shape == "days_across":
            return says_total(labels[0])
        return any(says_total(labels[0]._replace(value=word)) for word in labels[0].text.split())

    @cached_property
    def _across(self) -> frozenset[int]:
        return frozenset(self.across)

    @cached_property
    def _last_label(self) -> int:
        return min(self.across or [max(self.headings)])

    @cached_property
    def _usual_unit(self) -> Cell | None:
        heading = self.headings.get(self.columns.get("quantity", -1))
        return heading and unit_in(heading)
