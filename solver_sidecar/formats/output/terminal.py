"""Shows tables on a terminal. Every cell is a `Text`, in which Rich looks for no markup."""

import sys
from collections.abc import Sequence

import rich.table
from rich import box
from rich.console import Console
from rich.text import Text

from solver_sidecar.errors import printable
from solver_sidecar.formats.output.tables import Cell, Table

CONSOLE_WIDTH = 10_000  # Wide enough that Rich cuts no digits; the terminal wraps long lines.


def show(tables: list[Table], max_rows: int) -> None:
    console = Console(width=CONSOLE_WIDTH, markup=False, emoji=False, highlight=False)
    for table in tables:
        title = table.name.replace("_", " ").capitalize()
        shown = table.rows if table.name == "summary" else table.rows[:max_rows]
        console.print(Text(title if table.rows else f"{title}: none", style="bold"))
        if shown:
            console.print(_rich_table(table.columns, shown))
        if hidden := len(table.rows) - len(shown):
            console.print(f"and {hidden:,} more; see them with --rows or --csv")
        console.print()


def _rich_table(columns: list[str], rows: list[list[Cell]]) -> rich.table.Table:
    table, texts = rich.table.Table(box=box.SIMPLE_HEAD, show_edge=False), []
    for name, cells in zip(columns, zip(*rows, strict=True), strict=True):
        numbers = [cell for cell in cells if isinstance(cell, int | float)]
        mixed = any(isinstance(cell, str) for cell in cells)
        table.add_column(
            Text(_safe(name).replace("_", "\n")), justify="right" if numbers else "left"
        )
        decimals = None if mixed else _decimals(numbers)
        texts.append([Text(_format(cell, decimals)) for cell in cells])
    for row in zip(*texts, strict=True):
        table.add_row(*row)
    return table


def _format(cell: Cell, decimals: int | None) -> str:
    if cell is None or isinstance(cell, str):
        return _safe(cell or "")
    return f"{cell:z,.{_decimals([cell]) if decimals is None else decimals}f}"


def _decimals(numbers: Sequence[float]) -> int:
    """Enough to tell a column's figures apart: none for counts, four for shares."""
    if all(number % 1 == 0 for number in numbers):
        return 0
    largest = max(map(abs, numbers))
    return 2 if largest > 1 else 4 if largest >= 0.01 else 8


def _safe(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return printable(text).encode(encoding, "backslashreplace").decode(encoding)
