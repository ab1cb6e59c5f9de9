"""Puts what an import would do into words: what was understood, what changes, what is wrong."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any, Generic, NamedTuple, TypeVar

from odoo.tools import formatLang
from openpyxl.utils import get_column_letter

from .advice import advice, format_value, format_values
from .changes import Changes
from .tables.cells import Fault, Problem, fold

MAX_SHOWN = 100

Compared = TypeVar("Compared", bound=Changes)


class PreviewCell(NamedTuple):
    """A cell of the table of changes."""

    new: str
    old: str = ""
    is_changed: bool = False


def before_and_after(old: str | None, new: str) -> PreviewCell:
    return PreviewCell(new) if old == new else PreviewCell(new, old or "", is_changed=True)


class Preview(ABC, Generic[Compared]):
    def __init__(self, changes: Compared) -> None:
        self.changes, self.env = changes, changes.env

    def values(self) -> dict[str, Any]:
        """For the template `import_preview`."""
        env, changes = self.env, self.changes
        groups, rows = _grouped(changes.problems), changes.changed + changes.new
        more_problems, more_changes = len(groups[MAX_SHOWN:]), len(rows[MAX_SHOWN:])
        return {
            "counts": self._counts(),
            "notes": [*self._notes(), *self._left_out()],
            "warnings": [*self._other_sheets(), *self._warnings()],
            "problems": [self._problem_row(group) for group in groups[:MAX_SHOWN]],
            "more_problems": more_problems and env._("Problems not shown: %s.", more_problems),
            "headings": self._headings(),
            "changes": [row for change in rows[:MAX_SHOWN] for row in self._rows(change)],
            "more_changes": more_changes and env._("Changes not shown: %s.", more_changes),
        }

    @abstractmethod
    def _notes(self) -> Iterator[str]:
        """How the file was understood."""

    @abstractmethod
    def _warnings(self) -> Iterator[str]:
        """What is allowed, but may be a mistake."""

    @abstractmethod
    def _headings(self) -> list[str]:
        """The headings of the table of changes."""

    @abstractmethod
    def _rows(self, change: Any) -> Iterator[list[PreviewCell]]:
        """What one change adds to that table."""

    def _quantity(self, quantity: float) -> str:
        return formatLang(self.env, quantity, dp="Product Unit")

    def _counts(self) -> str:
        counts = {
            kind: formatLang(self.env, len(getattr(self.changes, kind)), digits=0)
            for kind in ("new", "changed", "unchanged")
        }
        return self.env._("%(new)s new, %(changed)s changed, %(unchanged)s unchanged", **counts)

    def _left_out(self) -> Iterator[str]:
        env, reading = self.env, self.changes.reading
        if reading.layout.pivot:
            yield env._("This is a pivot table: a label stands for the rows under it too.")
        if ignored := [cell.text for cell in reading.layout.ignored]:
            yield env._("Columns not read: %s.", format_values(env, ignored))
        if totals := list(map(str, reading.total_rows)):
            yield env._("Rows left out as totals: %s.", format_values(env, totals))

    def _other_sheets(self) -> Iterator[str]:
        if others := self.changes.reading.other_sheets:
            yield self.env._(
                "Only the sheet %(sheet)s is read. To read another, name it under Sheet: "
                "%(others)s.",
                sheet=self.changes.reading.sheet,
                others=format_values(self.env, others),
            )

    def _problem_row(self, group: list[Problem]) -> dict[str, str]:
        env, cells = self.env, [problem.cell for problem in group if problem.cell]
        sentences = [advice(env, group[0])]
        if group[0].fault is Fault.UNKNOWN_PRODUCT:
            names = self.changes.catalogue.product_names
            close = get_close_matches(fold(cells[0].text), names, 1, 0.7)
            sentences += [env._("Did you mean “%s”?", name) for name in close]
        rows = list(dict.fromkeys(str(cell.row) for cell in cells))
        return {
            "rows": format_values(env, rows, limit=3),
            "column": get_column_letter(cells[0].column + 1),
            "value": format_value(env, cells[0].text),
            "advice": " ".join(sentences),
        }


def _grouped(problems: list[Problem]) -> list[list[Problem]]:
    """Group the problems that one correction would fix, in the order of the file."""
    groups: dict[tuple, dict] = defaultdict(dict)
    for problem in sorted(problems, key=lambda problem: problem.cell[:2] if problem.cell else ()):
        key: tuple = (problem.fault, problem.cell and problem.cell.value, problem.choices)
        if problem.fault in (Fault.UNCLEAR_DAY, Fault.UNCLEAR_NUMBER):
            key = (problem.fault,)
        groups[key][problem.cell] = problem
    return [list(group.values()) for group in groups.values()]
