"""Whatever a file holds, it is imported or refused in words. The seeds are fixed."""

import csv
import io
import random
from collections import Counter
from datetime import date, datetime, time

from odoo.exceptions import UserError
from odoo.tests import tagged

from ..importing.advice import refusal
from ..importing.tables.cells import Problem
from ..importing.tables.forecasts import read_forecasts
from ..importing.tables.lots import read_lots
from ..importing.tables.reading import Options
from .common import day
from .import_common import FIRST_SHEET, ImportCase, repacked, xls, xlsx

FORECASTS = [
    [
        ["Product", "Subtype", "Day", "Quantity", "Spread", "Unit"],
        ["BER", "Large", day(1), 12.5, 2, "kg"],
        ["Crème fraîche", "", day(12), 3, "", "g"],
    ],
    [["Product", day(1), day(12)], ["BER", 1, 2], ["Crème fraîche", 3, 4]],
    [["Day", "BER", "Crème fraîche"], [day(1), 1, 2], [day(12), 3, 4]],
    [["Product", "Year", "Week", "Quantity"], ["BER", 2026, 11, 70], ["BER", 2026, "W12", 7]],
    [["Row Labels", "Mar 2026", "Grand Total"], ["BER", 3, 3], ["Large", 3, 3], ["Total", 3, 3]],
]
LOTS = [
    [
        ["Product", "Lot", "Subtype", "Harvest", "Expiry", "Quantity", "Unit", "Location"],
        ["BER", "A", "Large", day(-1), "", 12.5, "kg", "Stock"],
        ["Crème fraîche", "B", "", "", day(5), 3, "g", ""],
    ]
]
ODD_VALUES = [
    *["", " ", "-", '"', "'", "%s", "%(row)s", "<b>", "=1+1", '="', "#N/A", "[]", "[BER]", "()"],
    *["nan", "inf", "1e999", "1e11", "-0", "1.234", "1,2", "²", "٣", "½", "9" * 400, "x" * 5000],
    *["0000-00-00", "2099-12-31", "2000-01-01", "29/02/27", "01/02/03", "99999", "Mar", "T00:00"],
    *["Total", "Product", "Day", "Lot", "Quantity (t)", "Warehouse", "BER", "A", "\u202e", "🍓"],
    *[0, -1, 1e308, 1e-308, 2**63, True, date(1900, 1, 1), datetime(9999, 12, 31), time(1)],
]
ODD_BYTES = [b"\x00", b"\xff\xfe", b"\xed\xa0\x80", b'"', b"\r", b"\n", b";", b"\t", b"sep=", b"<"]


def text(rows):
    file = io.StringIO()
    csv.writer(file).writerows(rows)
    return file.getvalue().encode()


def mistyped(rng, tables):
    rows = [list(row) for row in rng.choice(tables)]
    for _typo in range(rng.randint(1, 3)):
        row = rng.choice([*rows, *rows[1:] * 2])
        place = rng.randrange(len(row) + 1)
        row[place : place + rng.choice([0, 1, 1, 1])] = [rng.choice(ODD_VALUES)]
        if rng.random() < 0.2:
            rows.insert(rng.randrange(len(rows)), list(row))
    return rng.choice([text, text, lambda rows: xlsx(Sheet=rows)])(rows)


def damaged(rng, data):
    data = bytearray(data)
    for _edit in range(rng.randint(1, 4)):
        place, new = rng.randrange(len(data)), rng.choice([*ODD_BYTES, rng.randbytes(2)])
        data[place : place + rng.choice([len(new), len(new), 0, 9])] = new
    return bytes(data)


@tagged("post_install", "-at_install")
class TestImportFuzz(ImportCase):
    def test_damaged_files_are_read_or_refused(self):
        outcomes = Counter()
        for read, rows in [(read_forecasts, FORECASTS[0]), (read_lots, LOTS[0])]:
            book = xlsx(Sheet=rows)
            files = [text(rows), text(rows).decode().encode("utf-16"), xls(rows), book]
            for seed in range(500):
                rng = random.Random(seed)
                data = damaged(rng, files[seed % len(files)])
                if seed % 5 == 0:
                    data = repacked(book, FIRST_SHEET, lambda xml, c=rng: damaged(c, xml))
                with self.subTest(read=read.__name__, seed=seed):
                    try:
                        problems = read(data, ["crème fraîche"], Options()).problems
                    except Problem as problem:
                        problems = [problem]
                    self.assertTrue(all(refusal(self.env, problem) for problem in problems))
                    outcomes[bool(problems)] += 1
        self.assertGreater(min(outcomes[True], outcomes[False]), 100)

    def test_a_mistyped_file_of_forecasts_does_what_its_preview_says(self):
        self.wizard = "perish.forecast.import"
        self.fuzz(FORECASTS)

    def test_a_mistyped_file_of_lots_does_what_its_preview_says(self):
        self.wizard = "perish.lot.import"
        self.fuzz(LOTS)

    def fuzz(self, tables):
        outcomes = Counter()
        for seed in range(100):
            with self.subTest(seed=seed), self.env.cr.savepoint() as savepoint:
                outcomes[self.is_imported(mistyped(random.Random(seed), tables))] += 1
                savepoint.rollback()
        self.assertGreater(min(outcomes[True], outcomes[False]), 3)

    def is_imported(self, data):
        wizard = self.upload(data)
        self.assertNotIn("<b>", wizard.preview)
        if wizard.has_problems:
            self.assertRaises(UserError, wizard.action_import)
            return False
        wizard.action_import()
        self.assertRecordValues(self.upload(data), [{"has_changes": False, "has_problems": False}])
        return True
