import csv
import io
import json

import openpyxl
from odoo import http
from odoo.tests import HttpCase, new_test_user, tagged

from .common import HANG_TIMEOUT

NAMES = ["=1+1", "{=SUM(A1:A9)}", "+1", "-1", "@SUM(A1)", "A-1"]


@tagged("post_install", "-at_install")
class TestExport(HttpCase):
    def setUp(self):
        super().setUp()
        product = self.env["product.product"].create({"name": "=2+2", "is_storable": True})
        self.lots = self.env["stock.lot"].create(
            [{"name": name, "product_id": product.id} for name in NAMES]
        )
        new_test_user(self.env, "exporter", groups="stock.group_stock_user,base.group_allow_export")
        self.authenticate("exporter", "exporter")

    def download(self, path, request):
        form = {"data": json.dumps(request), "csrf_token": http.Request.csrf_token(self)}
        response = self.url_open(path, data=form, timeout=HANG_TIMEOUT)
        response.raise_for_status()
        return response.content

    def export(self, kind, **options):
        request = {"model": "stock.lot", "ids": self.lots.ids, "domain": [], "import_compat": False}
        request["fields"] = [{"name": "name", "label": "Lot", "type": "char"}]
        return self.download(f"/web/export/{kind}", request | options)

    def texts(self, workbook):
        sheet = openpyxl.load_workbook(io.BytesIO(workbook)).active
        return {cell.value for row in sheet for cell in row if cell.data_type == "s"}

    def test_a_list_exported_to_excel_keeps_its_text(self):
        self.assertEqual(self.texts(self.export("xlsx")), {"Lot", *NAMES})
        grouped = self.export("xlsx", groupby=["product_id"])
        self.assertEqual(self.texts(grouped), {"Lot", "=2+2 (6)", *NAMES})

    def test_a_pivot_exported_to_excel_keeps_its_text(self):
        rows = [{"indent": 0, "title": name, "values": [{"value": 1}]} for name in NAMES]
        request = {"title": "Lots", "model": "stock.lot", "measure_count": 1, "rows": rows}
        request |= {"col_group_headers": [], "measure_headers": []}
        self.assertEqual(self.texts(self.download("/web/pivot/export_xlsx", request)), set(NAMES))

    def test_a_list_exported_to_csv_marks_what_would_start_a_formula(self):
        _heading, *rows = csv.reader(io.StringIO(self.export("csv").decode()))
        marked = ["'=1+1", "{=SUM(A1:A9)}", "'+1", "'-1", "'@SUM(A1)", "A-1"]
        self.assertEqual([name for (name,) in rows], marked)
