"""Forecast files by week and by month. Today is Monday 2 March 2026, in ISO week 10."""

import base64
import io
from datetime import date

import openpyxl
from odoo.exceptions import UserError
from odoo.tests import BaseCase, Form, tagged

from ..importing.tables.cells import Fault, Problem
from ..importing.tables.forecasts import read_forecasts
from ..importing.tables.periods import Calendar
from ..importing.tables.reading import Options
from .common import TODAY, day
from .import_common import ImportCase, xlsx

WEEKS = [(day(7), 7), (day(14), 7)]
MONTHS = [(date(2026, 4, 1), 30), (date(2026, 5, 1), 31)]
NAMES = {"ber": "product", "cream": "product", "large": "subtype", "small": "subtype"}


def read(content, today=TODAY, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_forecasts(data, NAMES, Options(**options), Calendar(today))


def long(heading, *labels):
    return f"Product;{heading};Qty\n" + "\n".join(f"BER;{label};70" for label in labels)


def wide(*labels, corner="Product"):
    return ";".join(map(str, [corner, *labels])) + "\nBER" + ";70" * len(labels)


def down(heading, *labels):
    return f"{heading};BER\n" + "\n".join(f"{label};70" for label in labels)


class ReaderCase(BaseCase):
    def spans(self, content, **options):
        reading = read(content, **options)
        self.assertEqual(reading.problems, [])
        return [(forecast.day, forecast.days) for forecast in reading.entries]

    def faults(self, content, **options):
        return {problem.fault for problem in read(content, **options).problems}


@tagged("post_install", "-at_install")
class TestPeriodLabels(ReaderCase):
    def test_labels_that_name_their_period_in_every_layout(self):
        weeks = ["2026-W11|2026W12", "Week 11|Wk12", "KW 11|KW 12/2026", "Semana 11|Sem. 12"]
        weeks += ["W11 2026|W12 2026", "w/c 9 Mar|W/C 16/03/2026", "w/e 15 Mar 26|w/e 22 Mar 26"]
        weeks += ["Week commencing 9 March 2026|Semana del 16 de marzo"]
        weeks += ["09/03/2026 - 15/03/2026|16-22 Mar 2026"]
        months = ["Apr 2026|May 2026", "2026-04|2026-05", "abril|mayo", "04/2026|5/2026"]
        months += ["Apr-26|May-26", "abril de 2026|Mai '26", "2026M04|2026 May"]
        for expected, texts in [(WEEKS, weeks), (MONTHS, months)]:
            for labels in (text.split("|") for text in texts):
                files = [long("Date", *labels), long("Period", *labels), down("Period", *labels)]
                files += [wide(*labels), wide(*labels, corner=""), down("", *labels)]
                for content in files:
                    with self.subTest(content):
                        self.assertEqual(self.spans(content), expected)

    def test_a_heading_names_the_period_of_dates_and_numbers(self):
        starts, ends = (day(7), day(14)), (day(13), day(20))
        files = [(one, starts, WEEKS) for one in ("Week commencing", "w/c", "Date (w/c)", "Week")]
        files += [(one, ends, WEEKS) for one in ("Week ending", "W/E")]
        files += [("Week", (11, 12), WEEKS), ("KW", ("2026-11", 202612), WEEKS)]
        files += [("Week commencing", ("9-Mar", "16-Mar"), WEEKS), ("Month", (4, "5.0"), MONTHS)]
        files += [("Mes", ("2026-04-01", "2026-05-31"), MONTHS)]
        for heading, labels, expected in files:
            for content in (
                long(heading, *labels),
                down(heading, *labels),
                wide(*labels, corner=heading),
            ):
                with self.subTest(content):
                    self.assertEqual(self.spans(content), expected)

    def test_a_date_cell_formatted_as_a_month_is_one(self):
        book, file = openpyxl.Workbook(), io.BytesIO()
        book.active.append(["Product", date(2026, 4, 1)])
        book.active.append(["BER", 70])
        book.active["B1"].number_format = "[$-C0A]mmm\\-yy;@"
        book.save(file)
        self.assertEqual(self.spans(file.getvalue()), MONTHS[:1])
        self.assertEqual(self.spans(file.getvalue(), period="day"), [(date(2026, 4, 1), 1)])

    def test_a_week_or_a_month_beside_its_days_is_not_counted(self):
        self.assertEqual(self.spans(f"Product;Week;Date;Qty\nBER;11;{day(8)};1"), [(day(8), 1)])
        self.assertEqual(self.spans(long("Week", 11, 12) + "\nTotal;23;140"), WEEKS)
        content = wide(day(7), day(8), "Week 11", "March")
        self.assertEqual(self.spans(content), [(day(7), 1), (day(8), 1)])

    def test_a_missing_year_comes_from_a_column_the_title_or_today(self):
        def firsts(content, **options):
            return [str(first) for first, _days in self.spans(content, **options)]

        december = date(2026, 12, 10)
        self.assertEqual(firsts("Product;Year;Week;Qty\nBER;2028;9;1"), ["2028-02-28"])
        self.assertEqual(firsts("Plan 2028\n" + wide("marzo")), ["2028-03-01"])
        over_new_year = firsts(long("Week", 1, 52, 53), today=december)
        self.assertEqual(over_new_year, ["2027-01-04", "2026-12-21", "2026-12-28"])
        year = long("Month", *range(1, 13))
        self.assertEqual(firsts(year)[::11], ["2026-01-01", "2026-12-01"])
        self.assertEqual(firsts(year, today=december)[::11], ["2027-01-01", "2027-12-01"])

    def test_what_is_unclear_or_impossible_is_a_problem(self):
        self.assertEqual(self.faults(wide("Mar-27", "Mar-28")), {Fault.MONTH_OR_DAY})
        self.assertEqual(self.spans(wide("Apr-26"), period="month"), MONTHS[:1])
        self.assertEqual(self.faults(wide("2027-W53", "Week 0", "2026-13")), {Fault.BAD_PERIOD})
        self.assertEqual(self.faults(long("w/c", "06/04/2026")), {Fault.UNCLEAR_DAY})
        self.assertEqual(self.faults(wide("Apr 2026", "Q3 2026")), {Fault.BAD_DAY})
        with self.assertRaises(Problem):
            read("Producto;Semana;Lun;Mar;Mié\nBER;11;1;2;3")

    def test_spacing_alone_makes_weeks_only_of_mondays_that_are_not_called_days(self):
        mondays, sundays = [day(7), day(14), day(21)], [day(6), day(13), day(20)]
        files = [
            (wide(*mondays), "week"),
            (long("Date", *mondays), "day"),
            (long("Day", *mondays), "day"),
            (long("Delivery Date", *mondays), "day"),
            (wide(*mondays[:2]), "day"),
            (wide(*sundays), "day"),
            ("Week ending\n" + wide(*sundays), "week_ending"),
            ("Weekly plan\n" + wide(*mondays[:2]), "week"),
            (wide("2026-04-01", "2026-05-01", "2026-06-01"), "month"),
        ]
        for content, period in files:
            with self.subTest(content):
                periods = read(content).periods
                self.assertEqual((periods.preset, bool(periods.suggested)), (period, True))
        daily = read("Week commencing 9 March\n" + wide(day(7), day(8))).periods
        self.assertEqual((daily.preset, daily.suggested), ("day", None))


@tagged("post_install", "-at_install")
class TestExcelPivots(ReaderCase):
    def test_subtotals_are_not_counted_in_any_form(self):
        first, second = day(1), day(2)
        head = f"Sum of Qty;;Date\nProduct;Subtype;{first};{second};Grand Total\n"
        compact = f"Sum of Qty;Column Labels\nRow Labels;{first};{second};Grand Total\n"
        members = "BER;4;2;6\nLarge;1;2;3\nSmall;3;;3\nCream;;4;4\n(blank);;4;4\n"
        files = {
            "tabular": head + "BER;Large;1;2;3\n;Small;3;;3\nBER Total;;4;2;6\n"
            "Cream;(blank);;4;4\nCream Total;;;4;4\nGrand Total;;4;6;10",
            "outline": head + "BER;;4;2;6\n;Large;1;2;3\n;Small;3;;3\n"
            "Cream;;;4;4\n;(blank);;4;4\nGrand Total;;4;6;10",
            "compact": compact + members + "Grand Total;4;6;10",
            "renamed": compact.replace("Row Labels", "Product") + members,
            "by category": compact + "Fresh;4;6;10\n" + members + "Grand Total;4;6;10",
            "by day": f"Fecha;Producto;Subtipo;Suma de Cantidad\n{first};BER;Large;1\n;;Small;3\n"
            f";Total BER;;4\nTotal {first};;;4\n{second};BER;Large;2\n;Cream;(en blanco);4\n"
            f"Total {second};;;6\nTotal general;;;10",
            "two levels across": "Sum of Qty;Column Labels\n;BER;;BER Total;Cream;Grand Total\n"
            f"Row Labels;Large;Small;;(blank)\n{first};1;3;4;;4\n{second};2;;2;4;6",
            "one column": xlsx(
                Pivot=[
                    *[["Row Labels", "Sum of Qty"], [first, 4], ["BER", 4], ["Large", 1]],
                    *[["Small", 3], [second, 6], ["BER", 2], ["Large", 2], ["Cream", 4]],
                    ["Grand Total", 10],
                ]
            ),
        }
        expected = [("BER", "Large", first, 1), ("BER", "Large", second, 2)]
        expected += [("BER", "Small", first, 3), ("Cream", None, second, 4)]
        for name, content in files.items():
            with self.subTest(name):
                reading = read(content)
                found = [
                    (product.text, one.naming.subtype and one.naming.subtype.text, *one[1:3])
                    for one in reading.entries
                    for product in one.naming.product
                ]
                self.assertEqual(reading.problems, [])
                self.assertCountEqual(found, expected)

    def test_a_misspelt_product_is_not_taken_for_a_subtotal(self):
        reading = read(f"Row Labels;{day(1)}\nBER;5\nCreem;5\nCream;5\nGrand Total;15")
        names = [forecast.naming.product[0].text for forecast in reading.entries]
        self.assertEqual(names, ["BER", "Creem", "Cream"])


@tagged("post_install", "-at_install")
class TestForecastPeriods(ImportCase):
    wizard = "perish.forecast.import"

    def imported(self, content, **options):
        self.upload(content, **options).action_import()
        self.assertFalse(self.upload(content, **options).has_changes)
        return self.env["perish.forecast"].search([("product_id", "=", self.berries.id)])

    def test_a_week_is_spread_evenly_as_the_preview_says(self):
        content = f"Product,Week commencing,Quantity,SD\nBER,{day(7)},700,70"
        self.assertRegex(
            self.preview(content), "7 new.*spread.*Mon 9 Mar 2026 to Sun 15 Mar 2026.*evenly"
        )
        expected = [{"date": day(7 + ahead), "mean": 100, "spread": 26.46} for ahead in range(7)]
        self.assertRecordValues(self.imported(content), expected)

    def test_a_month_keeps_its_total_and_its_past_days_keep_their_share(self):
        content = "Product;marzo\nBER;1000"
        self.assertRegex(self.preview(content), "no year.*1 Mar 2026.*passed: 1.*already begun")
        means = self.imported(content).mapped("mean")
        self.assertEqual((len(means), round(sum(means), 6)), (31, 1000))
        self.assertEqual({round(mean, 6) for mean in means}, {32.25, 32.26})

    def test_the_days_follow_recent_sales(self):
        content = wide("Week 11")
        for week in (-21, -14, -7):
            self.assertIn("evenly", self.preview(content))
            self.sell_on({week: 30, week + 4: 40})
        self.assertIn("weekday pattern of recent sales: 1", self.preview(content))
        self.assertEqual(self.imported(content).mapped("mean"), [30, 0, 0, 0, 40, 0, 0])

    def sell_on(self, quantities):
        for number, quantity in quantities.items():
            self.go_to(number)
            self.lot(f"L{number}", number, quantity)
            self.validate(self.open_picking(self.sell(quantity, due=number)))
        self.go_to(0)

    def test_the_days_follow_the_forecasts_that_cover_the_week(self):
        days = ";".join(str(day(7 + ahead)) for ahead in range(7))
        self.imported(f"Product;{days}\nBER;5;5;0;5;5;15;0")
        self.assertIn("as the forecasts that they replace: 1", self.preview(wide("KW 11")))
        self.assertEqual(self.imported(wide("KW 11")).mapped("mean"), [10, 10, 0, 10, 10, 30, 0])

    def estimate(self, means, subtype=None, spread=0):
        goods = {"product_id": self.berries.id, "subtype_id": subtype and subtype.id}
        usual = {**goods, "spread": spread, "estimated": True}
        self.env["perish.forecast"].create(
            [{**usual, "date": day(7 + ahead), "mean": mean} for ahead, mean in enumerate(means)]
        )

    def test_a_product_s_week_keeps_the_shape_and_spread_of_its_subtypes_estimates(self):
        self.estimate([3, 3, 0, 3, 3, 9, 0], self.large, spread=3)
        self.estimate([2, 2, 0, 2, 2, 6, 0], self.subtype("Small"), spread=4)
        self.assertNotIn("add to one already there", self.preview(wide("KW 11")))
        expected = [{"mean": mean, "spread": 5} for mean in [10, 10, 0, 10, 10, 30, 0]]
        self.assertRecordValues(self.imported(wide("KW 11")), expected)

    def test_a_subtype_s_week_keeps_the_shape_of_its_product_s_estimate(self):
        self.estimate([5, 5, 0, 5, 5, 15, 0])
        rows = self.imported("Product;Subtype;KW 11\nBER;Large;70")
        self.assertEqual(rows.mapped("mean"), [10, 10, 0, 10, 10, 30, 0])

    def test_a_new_row_displaces_no_estimate_that_the_file_gives_too(self):
        self.estimate([50, 50])
        rows = self.imported(f"Product;Subtype;{day(7)};{day(8)}\nBER;Large;5;6\nBER;;50;60")
        self.assertEqual(rows.mapped("mean"), [50, 5, 60, 6])

    def test_a_closed_day_gets_nothing(self):
        closed = {"name": "Closed", "kind": "closed"}
        self.env["perish.calendar.entry"].create(
            [
                {**closed, "date_from": day(12), "date_to": day(13)},
                {**closed, "date_from": day(7), "product_ids": self.cream.ids},
            ]
        )
        self.assertIn("as closed get nothing", self.preview(wide("KW 11")))
        self.assertEqual(self.imported(wide("KW 11")).mapped("mean"), [14] * 5 + [0, 0])

    def test_the_period_is_preset_from_the_file_and_can_be_changed(self):
        content = wide(day(7), day(14), day(21))
        with Form(self.env[self.wizard].with_user(self.importer)) as form:
            form.file = base64.b64encode(content.encode())
            self.assertEqual(form.period, "week")
            self.assertRegex(form.preview, r"(?s)21 new.*choose Day as the Period")
            form.period = "day"
            self.assertRegex(form.preview, r"(?s)>3 new.*a week apart")
        self.assertEqual(self.imported(content, period="day").mapped("mean"), [70] * 3)
        self.assertEqual(self.imported(content, period="week").mapped("mean"), [10] * 21)

    def test_a_repeated_week_is_one_problem(self):
        wizard = self.upload(long("Week", 11, 11))
        with self.assertRaisesRegex(UserError, "Row 3.*Row 2 is for the same goods"):
            wizard.action_import()
        self.assertIn("Skipped: 1.", wizard.action_import_good_rows()["params"]["message"])

    def test_the_limit_counts_days(self):
        content = "Product;Jan 2027;Mar 2027" + "\nBER;1;1" * 2000
        self.assertIn("more than 100,000 forecasts", self.preview(content))
