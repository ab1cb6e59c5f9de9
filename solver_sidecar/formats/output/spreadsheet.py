"""Saves tables as CSV files that Excel opens as they are, and in which no text is a formula."""

import csv
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from solver_sidecar.errors import BadInput
from solver_sidecar.formats.output.tables import Cell, Table

FORMULA_START = re.compile(r"""(?:^|(?<=[,;\t\r\n]))(?=[ "\xa0]*+[-=+@＝＋－＠])|^(?=\s)""")
"""Also after any separator: a spreadsheet that expects another one splits the text there."""


@dataclass(frozen=True)
class CsvFolder:
    path: Path
    decimal_comma: bool = False
    """With semicolons between the cells, as Excel expects wherever decimals have a comma."""

    def make(self) -> None:
        with _writing(self.path):
            self.path.mkdir(parents=True, exist_ok=True)

    def save(self, tables: list[Table]) -> None:
        """A table without rows gives an empty file, so that none is left from an earlier plan."""
        self.make()
        for table in tables:
            file = self.path / f"{table.name}.csv"
            # Without the byte-order mark, Excel reads UTF-8 as the machine's code page.
            with (
                _writing(file),
                file.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as out,
            ):
                writer = csv.writer(out, delimiter=";" if self.decimal_comma else ",")
                if table.rows:
                    writer.writerow(map(self._format, table.columns))
                    writer.writerows(map(self._format, row) for row in table.rows)

    def _format(self, cell: Cell) -> str:
        if cell is None:
            return ""
        if isinstance(cell, str) or not math.isfinite(cell):
            return FORMULA_START.sub("'", str(cell))
        digits = f"{cell:z.15g}"  # As many as a spreadsheet keeps.
        return digits.replace(".", ",") if self.decimal_comma else digits


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BadInput(f"cannot write {str(path)!r}: {error.strerror}") from None
