"""Turns a pivot table with all its row labels in one column into a plain list, without its totals.

Odoo exports its pivots so, and it is Excel's compact form. Nothing says what each level holds, so
the labels tell: dates, or names that Odoo knows. `totals` reads Excel's other forms.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from math import isclose
from typing import NamedTuple

from . import limits
from .cells import Cell, Fault, Indented, Row, fold, row_number
from .headings import SUM_OF, TOTAL_WORD, Vocabulary, is_blank_label, says_total
from .parsing import number_readings
from .period_labels import period_of, year_in

ROW_LABELS = {
    *("row labels", "etiquetas de fila", "zeilenbeschriftungen", "étiquettes de lignes"),
    *("etichette di riga", "rijlabels", "rótulos de linha"),
}
COLUMN_LABELS = {
    *("column labels", "etiquetas de columna", "spaltenbeschriftungen", "étiquettes de colonnes"),
    *("etichette di colonna", "kolomlabels", "rótulos de coluna"),
}
PERIODS = ("day", "week", "week_ending", "month")
MEASURES = ("quantity", "spread")
ROLES = ("product", "subtype", "warehouse", "location", "unit", "lot", "year", "day", *MEASURES)

Level = tuple[str, int]  # "row" or "column", and the depth.
Path = dict[Level, Cell]  # The labels over a row or a column, the outermost first.


class Frame(NamedTuple):
    maker: str
    corner: int  # The column of the row labels.
    top: list[Row]  # All that is above the body.
    headers: list[Row]
    body: list[Row]


@dataclass
class Pivot:
    maker: str
    headings: Row = field(default_factory=dict)
    # Keyed by their role's place in `ROLES`. Each cell still tells where it is in the file.
    rows: list[Row] = field(default_factory=list)
    total_rows: list[int] = field(default_factory=list)


def flatten(
    rows: list[Row], vocabulary: Vocabulary, names: Collection[str], searched: int
) -> Pivot | None:
    """`names` may map each name to its role. Otherwise they are taken for products."""
    frame = _frame(rows, searched)
    return _Flattener(frame, vocabulary, names).pivot() if frame else None


def _frame(rows: list[Row], searched: int) -> Frame | None:
    for index, row in enumerate(rows[:searched]):
        corner, above = min(row), rows[:index]
        # People rename "Row Labels", and leave "Column Labels" above it.
        marks = [at + 1 for at, top in enumerate(above) if _says_column_labels(top.get(corner + 1))]
        if marks or fold(row[corner].text) in ROW_LABELS:
            top = rows[: index + 1]
            return Frame("excel", corner, top, top[min(marks, default=index) :], rows[index + 1 :])
        # Odoo has its total first, on both axes.
        if says_total(row[corner]):
            starts = [at for at, top in enumerate(above[:-1]) if _is_total_alone(top, corner + 1)]
            if starts and all(min(top) > corner for top in above[starts[0] :]):
                return Frame("odoo", corner, above, above[starts[0] + 1 :], rows[index:])
    return None


def _says_column_labels(cell: Cell | None) -> bool:
    return cell is not None and fold(cell.text) in COLUMN_LABELS


def _is_total_alone(row: Row, column: int) -> bool:
    return list(row) == [column] and says_total(row[column])


class _Flattener:
    def __init__(self, frame: Frame, vocabulary: Vocabulary, names: Collection[str]) -> None:
        self.frame, self.vocabulary = frame, vocabulary
        self.names = names if isinstance(names, Mapping) else dict.fromkeys(names, "product")
        self.is_of_lots = "lot" in vocabulary.roles

    def pivot(self) -> Pivot:
        frame, pivot = self.frame, Pivot(self.frame.maker)
        body = [row for row in frame.body if frame.corner in row]
        body = [row for row in body if not self._is_total(row[frame.corner])]
        lines, columns = list(self._row_paths(body)), dict(self._column_paths())
        roles = self._roles([*(path for _row, path in lines), *columns.values()])
        leaves = _leaves(lines, roles) if lines else [(row, {}) for row in frame.body[:1]]
        too_many = Fault.TOO_MANY_LOTS if self.is_of_lots else Fault.TOO_MANY_FORECASTS
        for row, path in leaves:
            pivot.rows += self._entries(row, path, columns, roles)
            limits.check(too_many, len(pivot.rows))
        read = {row_number(row) for row, _path in leaves}
        pivot.total_rows = [row_number(row) for row in frame.body if row_number(row) not in read]
        pivot.headings = self._headings({*roles.values(), *(["quantity"] * bool(columns))})
        return pivot

    def _is_total(self, label: Cell) -> bool:
        return fold(label.text) not in self.names and bool(TOTAL_WORD.search(label.text))

    def _kind(self, label: Cell) -> str | None:
        if role := self.names.get(fold(label.text)):
            return role
        if label.text.startswith("["):
            return "product"
        if self.is_of_lots:
            return None
        return "year" if len(label.text) == 4 and year_in(label.text) else period_of(label.value)

    def _measure(self, label: Cell) -> str | None:
        """Empty for a measure that is not read, and None for any other label."""
        role = self.vocabulary.role_of(label)
        if role in MEASURES:
            return role
        is_odoo_measure = self.frame.maker == "odoo" and label.row == row_number(
            self.frame.headers[-1]
        )
        return "" if is_odoo_measure or SUM_OF.match(label.text) else None

    def _row_paths(self, body: list[Row]) -> Iterator[tuple[Row, Path]]:
        labels, path = [row[self.frame.corner] for row in body], Path()
        for row, label, depth in zip(body, labels, self._depths(body, labels), strict=True):
            path = {level: cell for level, cell in path.items() if level[1] < depth}
            path["row", depth] = label
            yield row, path

    def _depths(self, body: list[Row], labels: list[Cell]) -> list[int]:
        """Odoo indents by spaces. Otherwise the kind of label that comes first is the outer."""
        if any(isinstance(label.value, Indented) for label in labels):
            return [getattr(label.value, "depth", 0) for label in labels]
        kinds = [self._kind(label) for label in labels]
        unknown = "lot" if self.is_of_lots else "product"
        if _are_groups(body, kinds, self.frame.corner):
            unknown = "group"
        blank = "lot" if self.is_of_lots else "subtype"
        named = [
            kind or (blank if is_blank_label(label) else unknown)
            for kind, label in zip(kinds, labels, strict=True)
        ]
        return list(map(list(dict.fromkeys(named)).index, named))

    def _column_paths(self) -> Iterator[tuple[int, Path]]:
        """A label stands for the columns to its right too, until the next on its level or above."""
        path, seen = Path(), set()
        for column in sorted({column for row in self.frame.headers for column in row}):
            for depth, header in enumerate(self.frame.headers):
                if column > self.frame.corner and column in header:
                    path = {level: cell for level, cell in path.items() if level[1] < depth}
                    path["column", depth] = header[column]
            measures = [self._measure(label) for label in path.values()]
            groups = [one for one in path.values() if self._measure(one) is None]
            # Odoo's total column has no label, and so looks like the one before it.
            key = (*groups, *filter(None, measures))
            if path and "" not in measures and key not in seen:
                seen.add(key)
                if not any(map(self._is_total, groups)):
                    yield column, path

    def _roles(self, paths: list[Path]) -> dict[Level, str]:
        """A level holds what most of its known labels are. One of categories has no role."""
        levels: dict[Level, set[Cell]] = {}
        for path in paths:
            for level, label in path.items():
                if level[0] == "row" or self._measure(label) is None:
                    levels.setdefault(level, set()).add(label)
        roles = {}
        for level, labels in levels.items():
            votes = Counter(filter(None, map(self._kind, sorted(labels, key=lambda one: one[:2]))))
            for kind, _count in votes.most_common(1):
                roles[level] = "day" if kind in PERIODS else kind
        for needed in ("product", "lot") if self.is_of_lots else ("product",):
            free = [level for level in levels if level not in roles]
            free = [level for level in free if not all(map(is_blank_label, levels[level]))]
            if free and needed not in roles.values():
                roles[max(free) if needed == "lot" else min(free, key=_rows_first)] = needed
        return roles

    def _entries(
        self, row: Row, path: Path, columns: dict[int, Path], roles: dict[Level, str]
    ) -> list[Row]:
        """A quantity and its spread share an entry. Of a month and its day, the inner one leads."""
        entries: dict[tuple, Row] = {}
        for column in sorted(row.keys() & columns.keys()):
            labels = path | columns[column]
            measure = next(filter(None, map(self._measure, columns[column].values())), "quantity")
            groups = tuple(one for one in columns[column].values() if not self._measure(one))
            entry = entries.setdefault(groups, {})
            entry[ROLES.index(measure)] = row[column]
            for level, label in labels.items():
                if level in roles and (fold(label.text) in self.names or not is_blank_label(label)):
                    entry[ROLES.index(roles[level])] = label
        return list(entries.values())

    def _headings(self, roles: set[str]) -> Row:
        above = [cell for row in self.frame.top for cell in row.values()]
        # The measure's own heading may give a unit.
        measures = {self.vocabulary.role_of(cell): cell.text for cell in above}
        texts = {role: role for role in roles} | ({"day": "date"} if "day" in roles else {})
        texts |= {role: measures[role] for role in MEASURES if role in measures}
        number = row_number(self.frame.top[-1])
        places = {ROLES.index(role): text for role, text in texts.items()}
        return {place: Cell(number, place, text) for place, text in sorted(places.items())}


def _rows_first(level: Level) -> tuple[bool, int]:
    return level[0] != "row", level[1]


def _leaves(lines: list[tuple[Row, Path]], roles: dict[Level, str]) -> list[tuple[Row, Path]]:
    """The rows that have none under them. Levels below the last with a role are not looked at."""
    deepest = max((level for level in roles if level[0] == "row"), default=None)
    kept = [(row, path) for row, path in lines if not deepest or max(path) <= deepest]
    depths = [max(path)[1] for _row, path in kept]
    return [
        line
        for line, depth, below in zip(kept, depths, [*depths[1:], 0], strict=True)
        if below <= depth
    ]


def _are_groups(body: list[Row], kinds: list[str | None], corner: int) -> bool:
    """Whether each unknown label, such as a category, has the sum of the products under it."""
    if not kinds or kinds[0] or "product" not in kinds:
        return False
    groups: list[list[float]] = []
    for row, kind in zip(body, kinds, strict=True):
        last = row[max(row)] if max(row) > corner else None
        number = next(iter(number_readings(last.value).values()), 0.0) if last else 0.0
        if not kind and not (groups and is_blank_label(row[corner])):
            groups.append([number])
        elif kind == "product":
            groups[-1].append(number)
    return all(parts and isclose(total, sum(parts), rel_tol=1e-3) for total, *parts in groups)
