import io

import openpyxl
from odoo.exceptions import AccessError, UserError
from odoo.tests import tagged

from ..importing.tables.headings import LOTS
from .common import day
from .import_common import ImportCase, xls, xlsx

FILE = """Product,Lot Number,Subtype,Harvest Date,Quantity
Berries,A-1,Small,2026-02-27,1234.5
Berries,A-2,Large,2026-03-01,2000
Crème fraîche,417,Plain,2026-03-02,0
"""
CLEAN = {"A-1": ("Small", -3, 1234.5), "A-2": ("Large", -1, 2000), "417": ("Plain", 0, 0)}
HEAD = "Product;Lot;Harvest Date;Quantity;Location\n"


@tagged("post_install", "-at_install")
class TestLotImport(ImportCase):
    wizard = "perish.lot.import"

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.small = cls.subtype("Small")
        cls.importer = cls.user("clerk", "stock.group_stock_user")
        cls.shelf = cls.env["stock.location"].create(
            {"name": "Shelf", "location_id": cls.warehouse.lot_stock_id.id}
        )

    def stored(self):
        self.env.invalidate_all()
        lots = self.env["stock.lot"].search([("product_id", "in", (self.berries | self.cream).ids)])
        return {
            lot.name: (
                lot.perish_subtype_id.name,
                (lot.perish_harvest_date - day(0)).days,
                lot.product_qty,
            )
            for lot in lots
        }

    def imported(self, content, **options):
        """What the file would leave. It is undone, since a lot that has moved cannot be deleted."""
        with self.env.cr.savepoint() as savepoint:
            self.upload(content, **options).action_import()
            stored = self.stored()
            savepoint.rollback()
        return stored

    def places(self, lot):
        quants = lot.quant_ids.filtered(lambda quant: quant.quantity > 0)
        return {quant.location_id.name: quant.quantity for quant in quants}

    def test_opening_stock_can_be_promised_and_a_second_import_changes_nothing(self):
        self.assertIn("3 new, 0 changed, 0 unchanged", self.preview(FILE))
        self.assertFalse(self.stored())
        self.upload(FILE).action_import()
        self.assertEqual(self.stored(), CLEAN)
        self.assertEqual(self.sell(50).perish_lot_id.name, "A-2")
        moves = self.env["stock.move"].search([])
        message = self.upload(FILE).action_import()["params"]["message"]
        self.assertEqual(message, "New: 0. Changed: 0. Unchanged: 3. Skipped: 0.")
        self.assertEqual(self.env["stock.move"].search([]), moves)

    def test_files_as_people_save_them_read_like_a_clean_one(self):
        rows = [
            ["Item", "Batch", "Grade", "Packed", "Qty"],
            ["Berries", "A-1", "Small", day(-3), 1234.5],
            ["Berries", "A-2", "Large", 46082, "2000"],
            ["Crème fraîche", 417, "Plain", day(0), 0],
        ]
        files = {
            **{code: FILE.encode(code) for code in ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"]},
            "tabs": FILE.replace(",", "\t").replace("\n", "\r\n"),
            "capitals": FILE.upper(),
            "german": "Artikel;Charge;Untertyp;Erntedatum;Menge\nber;A-1;small;27.02.2026;1.234,5\n"
            'Berries; A-2 ;Large;1. März 2026;2.000\nCrème fraîche;="417";;02.03.26;0',
            "american": 'SKU,Lot No.,Grade,Use By,Qty (kg)\nBER,A-1,Small,3/9/2026,"1,234.50"\n'
            'BER,A-2,Large,"March 11, 2026","2,000"\nCrème fraîche,417,,2026-03-12 23:59,0',
            "dressed": "Stock count, March\n\n"
            + "".join(f",{line},\n,,,,\n" for line in FILE.splitlines())
            + ",Total,,,,3234.5,",
            "xlsx": xlsx(Notes=[["Read me"]], Stock=[["Title"], [], *rows]),
            "xls": xls(rows),
        }
        for name, content in files.items():
            with self.subTest(name):
                order = "mdy" if name == "american" else False
                self.assertEqual(self.imported(content, date_order=order), CLEAN)

    def test_an_ambiguous_day_is_never_guessed(self):
        content = HEAD + "BER;A;01/02/2026"
        message = "Row 2, 01/02/2026: This could be Fri 2 Jan 2026 or Sun 1 Feb 2026"
        with self.assertRaisesRegex(UserError, message):
            self.imported(content)
        self.assertEqual(self.imported(content, date_order="dmy"), {"A": ("Large", -29, 0)})
        self.assertEqual(self.imported(content + "\nBER;B;02/27/2026")["A"], ("Large", -59, 0))

    def test_each_problem_names_its_row_value_and_fix_and_nothing_is_written(self):
        self.lot("007", -1)
        problems = {
            "Berrys;B;2026-03-01": "Berrys: No perishable product",
            ";B;2026-03-01": "B: This row has no product",
            "BER;;2026-03-01": "2026-03-01: This row has no lot number",
            "BER;1.23E+17;2026-03-01": "1.23E.17: .*a spreadsheet has changed it",
            "BER;#REF!;2026-03-01": "#REF!: This is not a lot number",
            "BER;7;2026-03-01": "7: Odoo has the lot 007",
            "BER;B": "B: This lot needs a harvest date or an expiry date",
            "BER;B;2026-03-03": "2026-03-03: .*Tue 3 Mar 2026, in the future",
            "BER;B;2026-03-01;;;2026-02-05": "2026-02-05: .*before its harvest date, Sun 1 Mar",
            "BER;a;2026-02-28": "2026-02-28: Row 2 gives this lot another subtype or harvest",
            "BER;B;2026-03-01;-1": "-1: Give a quantity of zero or more",
            "BER;B;2026-03-01;#DIV/0!": "#DIV/0!: This is not a number",
            "BER;B;2026-03-01;about 5": "about 5: This is not a number",
            "-;-;-;kg": "-: This is not a day",
            "BER;B;2026-03-01;1;Moon": "Moon: There is no such location",
        }
        head = "Product;Lot;Harvest;Quantity;Location;Expiry\nBER;A;2026-03-01;7\n\n"
        for line, message in problems.items():
            with self.subTest(line), self.assertRaisesRegex(UserError, f"Row 4, {message}"):
                self.upload(head + line).action_import()
        self.assertEqual(list(self.stored()), ["007"])

    def test_an_empty_file_is_refused_and_headings_alone_change_nothing(self):
        with self.assertRaisesRegex(UserError, "No headings.*Lot Number"):
            self.imported(b"")
        self.assertIn("0 new, 0 changed", self.preview(HEAD))

    def test_a_lot_number_that_excel_made_a_date_is_refused(self):
        book = xlsx(Lots=[["Product", "Lot", "Harvest"], ["BER", day(10), day(0)]])
        self.assertIn("Format the column as text", self.preview(book))

    def test_a_quantity_is_a_count_and_an_empty_cell_keeps_what_is_there(self):
        self.lot("A", -1, 10, location=self.shelf)
        self.lot("B", -20, 10)
        self.lot("C", -2, 10)
        content = HEAD + "BER;a;;4\nBER;B;;0\nBER;C;2026-03-01;"
        self.assertIn("which the file replaces: A, B.", self.preview(content))
        expected = {"A": ("Large", -1, 4), "B": ("Large", -20, 0), "C": ("Large", -1, 10)}
        self.assertEqual(self.imported(content), expected)

    def test_a_count_that_somebody_left_unapplied_does_not_stop_the_import(self):
        lot = self.lot("A", -1, 10)
        lot.quant_ids.filtered(lambda quant: quant.quantity > 0).inventory_quantity = 4
        self.scrap(lot, 1)
        self.assertEqual(self.imported(HEAD + "BER;A;;4"), {"A": ("Large", -1, 4)})

    def test_pallets_in_one_place_add_up_and_other_places_stay(self):
        lot = self.lot("A", -1, 10)
        content = HEAD + "BER;A;;3;shelf\nBER;A;;4;Shelf"
        self.assertRegex(self.preview(content), "other places, which stays: A.*which add up: A")
        self.upload(content).action_import()
        self.assertEqual(self.places(lot), {"Stock": 10, "Shelf": 7})
        self.assertIn("0 changed, 1 unchanged", self.preview(HEAD + "BER;A;;17"))
        self.assertIn("lies in several places", self.preview(HEAD + "BER;A;;16"))

    def test_warehouse_and_unit(self):
        depot = self.second_warehouse()
        content = "Product,Lot,Harvest,Qty,Unit,Warehouse\nBER,A,2026-03-01,2500,g,dep"
        self.upload(content).action_import()
        self.assertEqual((self.free(-1), self.free(-1, warehouse=depot)), (0, 2.5))

    def test_a_serial_number_stands_for_one_piece(self):
        self.cream.tracking = "serial"
        content = HEAD + "Crème fraîche;S;2026-03-01;"
        self.assertIn("stands for one piece", self.preview(content + "2"))
        self.assertEqual(self.imported(content + "1"), {"S": ("Plain", -1, 1)})

    def test_a_lower_count_or_another_subtype_puts_a_promise_at_risk(self):
        self.lot("A", -1, 10)
        line = self.sell(8)
        self.upload(HEAD + "BER;A;;5").action_import()
        self.assertEqual(line.perish_state, "at_risk")
        self.upload(HEAD + "BER;A;;8").action_import()
        self.assertEqual(line.perish_state, "promised")
        regraded = "Product;Lot;Subtype\nBER;A;Small"
        self.assertIn("may put promises at risk: A", self.preview(regraded))
        self.upload(regraded).action_import()
        self.assertEqual(line.perish_state, "at_risk")

    def test_a_lot_from_before_the_installation_gets_its_label(self):
        self.env["stock.lot"].create({"name": "Old", "product_id": self.berries.id})
        content = "Product;Lot;Expiry\nBER;Old;2026-03-10"
        self.assertIn("get their product's default: Old", self.preview(content))
        self.assertEqual(self.imported(content), {"Old": ("Large", -2, 0)})

    def dates(self, name):
        lot = self.env["stock.lot"].search([("name", "=", name)])
        return lot.perish_harvest_date, lot.perish_own_expiry

    def test_an_expiry_beside_a_harvest_date_is_the_lot_s_own_unless_it_is_the_usual(self):
        content = f"Product;Lot;Harvest;Expiry\nBER;A;{day(-2)};{day(5)}\nBER;B;{day(-2)};{day(8)}"
        content += f"\nBER;C;{day(-1)};\nBER;C;;{day(4)}"
        preview = self.preview(content)
        self.assertRegex(preview, r"of their own.*: A, C\..*\(expiring Sat 7 Mar 2026\)")
        self.assertNotIn("A missing harvest date", preview)
        self.upload(content).action_import()
        expected = [(day(-2), day(5)), (day(-2), False), (day(-1), day(4))]
        self.assertEqual(list(map(self.dates, "ABC")), expected)
        self.assertFalse(self.upload(content).has_changes)

    def test_an_expiry_alone_dates_a_new_lot_and_is_the_own_expiry_of_one_that_exists(self):
        self.lot("A", -1, 10)
        line = self.sell(10, due=3)
        content = f"Product;Lot;Expiry\nBER;A;{day(2)}\nBER;B;{day(2)}\nBER;C;{day(18)}"
        self.assertRegex(self.preview(content), r"at risk: A\..*harvested today: C\.")
        self.upload(content).action_import()
        expected = [(day(-1), day(2)), (day(-8), False), (day(0), day(18))]
        self.assertEqual(list(map(self.dates, "ABC")), expected)
        self.assertIn("expiry of lot A was changed", line.perish_alert_id.note)
        self.assertFalse(self.upload(content).has_changes)
        self.assertFalse(self.upload("Product;Lot;Expiry\nBER;A;").has_changes)
        self.upload(f"Product;Lot;Expiry\nBER;A;{day(9)}").action_import()
        self.assertEqual(self.dates("A"), (day(-1), False))

    def test_an_expiry_replaces_that_of_a_lot_with_no_label(self):
        values = {"name": "Old", "product_id": self.berries.id, "perish_own_expiry": day(3)}
        self.env["stock.lot"].create(values)
        self.upload(f"Product;Lot;Expiry\nBER;Old;{day(8)}").action_import()
        self.assertEqual(self.dates("Old"), (day(-2), False))

    def test_the_user_s_rights_and_companies_hold(self):
        other = self.env["res.company"].create({"name": "Rival"})
        self.env["stock.warehouse"].search([("company_id", "=", other.id)]).name = "Theirs"
        content = "Product;Lot;Warehouse;Harvest\nBER;A;Theirs;2026-03-01"
        self.assertIn("no such warehouse", self.preview(content))
        self.importer = self.user("seller", "perish_atp.group_salesperson")
        with self.assertRaises(AccessError):
            self.upload(FILE)

    def test_the_template_imports_once_it_is_filled_in(self):
        book, filled = openpyxl.load_workbook(io.BytesIO(self.template())), io.BytesIO()
        row = next(row for row in book.active if row[2].value == "Small")
        row[3].value, row[4].value, row[6].value = "0012", day(-1), 30
        row[5].value = day(4)
        book.save(filled)
        self.upload(filled.getvalue()).action_import()
        self.assertEqual(self.stored(), {"0012": ("Small", -1, 30)})
        self.assertEqual(self.dates("0012"), (day(-1), day(4)))

    def test_a_template_s_heading_is_translated_only_if_it_can_be_read_back(self):
        self.assertEqual(LOTS.readable("Fecha de cosecha", "harvest"), "Fecha de cosecha")
        self.assertEqual(LOTS.readable("Sadonkorjuupäivä", "harvest"), "Harvest Date")
