"""Files made by Odoo's export controllers are imported as they are."""

import json
from itertools import permutations, product

from odoo import http
from odoo.tests import HttpCase, tagged

from .common import HANG_TIMEOUT, day
from .import_common import ImportCase

# Each field with its label in Spanish.
LOT = {
    "name": "Número de lote/serie",
    "product_id": "Producto",
    "ref": "Referencia interna",
    "perish_subtype_id": "Subtipo",
    "perish_harvest_date": "Fecha de cosecha",
    "use_date": "Fecha de consumo preferente",
    "expiration_date": "Fecha de caducidad",
    "removal_date": "Fecha de eliminación",
    "product_qty": "Cantidad real",
    "product_uom_id": "Unidad",
}
QUANT = {
    "location_id": "Ubicación",
    "product_id": "Producto",
    "lot_id": "Número de lote/serie",
    "lot_id/perish_subtype_id": "Número de lote/serie/Subtipo",
    "lot_id/perish_harvest_date": "Número de lote/serie/Fecha de cosecha",
    "expiration_date": "Fecha de caducidad",
    "inventory_quantity": "Contado",
    "quantity": "Stock real",
    "reserved_quantity": "Cantidad reservada",
    "product_uom_id": "Unidad",
}
FORECAST = {
    "date": "Día",
    "product_id": "Producto",
    "subtype_id": "Subtipo",
    "warehouse_id": "Almacén",
    "mean": "Demanda prevista",
    "spread": "Dispersión",
    "uom_id": "Unidad",
}
LANGUAGES = ("en_US", "es_ES")


class ExportCase(ImportCase, HttpCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.env["res.lang"]._activate_lang("es_ES")
        cls.small = cls.subtype("Small")
        groups = "perish_atp.group_planner,stock.group_stock_manager,base.group_allow_export"
        cls.importer = cls.user("exporter", groups)

    def setUp(self):
        super().setUp()
        self.authenticate("exporter", "exporter")

    def download(self, path, request):
        form = {"data": json.dumps(request), "csrf_token": http.Request.csrf_token(self)}
        response = self.url_open(path, data=form, timeout=HANG_TIMEOUT)
        response.raise_for_status()
        return response.content

    def export(self, records, spanish, kind="csv", compatible=False, groupby=(), **context):
        columns = []
        for path in ["id"] * compatible + list(spanish):
            model, labels = records, []
            for name in path.split("/"):
                field = model._fields[name]
                model = self.env[field.comodel_name or model._name]
                labels.append("External ID" if name == "id" else field.string)
            label = spanish.get(path) if context.get("lang") == "es_ES" else "/".join(labels)
            columns.append({"name": path, "label": label, "type": field.type})
        request = {"model": records._name, "ids": records.ids, "domain": [], "fields": columns}
        request |= {"import_compat": compatible, "groupby": list(groupby), "context": context}
        return self.download(f"/web/export/{kind}", request)

    def exports(self, records, spanish, groupby, **context):
        """In every form that the export dialog offers."""
        for kind in ("csv", "xlsx"):
            yield f"compatible {kind}", self.export(records, spanish, kind, True, **context)
        forms = [("csv", ()), ("xlsx", ()), ("xlsx", groupby)]
        for lang, (kind, groups) in product(LANGUAGES, forms):
            file = self.export(records, spanish, kind, False, groups, lang=lang, **context)
            yield f"{lang} {kind} {groups}", file

    def pivot(self, records, rows, column, measures, lang="en_US"):
        """What the web client sends for a pivot with its rows unfolded."""
        model = records.with_context(lang=lang)
        sums = [f"{name}:sum" for name in measures]

        def groups(domain, field):
            for group in model.formatted_read_group(domain, [field], ["__count"]):
                yield group[field][1] if group[field] else "None", group["__extra_domain"]

        everything = [("id", "in", records.ids)]
        across = list(groups(everything, column))
        parts = [part for _title, part in across] + [[]] * (len(across) > 1)

        def lines(title, domain, depth):
            totals = (model._read_group([*domain, *part], [], [*sums, "__count"]) for part in parts)
            values = [{"value": one if n else ""} for ((*row, n),) in totals for one in row]
            yield {"title": title, "indent": depth, "values": values}
            for label, part in groups(domain, rows[depth]) if depth < len(rows) else ():
                yield from lines(label, [*domain, *part], depth + 1)

        width = len(measures)
        top = [{"title": "Total", "width": width * len(across), "height": 1}]
        top += [{"title": "", "width": width, "height": 2}] * (len(across) > 1)
        second = [{"title": title, "width": width, "height": 1} for title, _part in across]
        titles = [{"title": title, "is_bold": False} for title in measures.values()]
        request = {"title": "Pivot", "model": records._name, "measure_count": width}
        request |= {"col_group_headers": [top, second], "measure_headers": titles * len(parts)}
        request["rows"] = list(lines("Total", everything, 0))
        return self.download("/web/pivot/export_xlsx", request)

    def assert_unchanged(self, file, count):
        preview = self.preview(file)
        self.assertIn(f"0 new, 0 changed, {count} unchanged", preview)
        self.assertNotIn("What to Do", preview)
        return preview


@tagged("post_install", "-at_install")
class TestLotExports(ExportCase):
    wizard = "perish.lot.import"

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.depot = cls.second_warehouse()
        shelf = {"name": "Shelf", "location_id": cls.warehouse.lot_stock_id.id}
        cls.shelf = cls.env["stock.location"].create(shelf)
        cls.usual = cls.lot("A (2)", -1, 1234.5)
        cls.count(cls.usual, 5, cls.shelf)
        cls.printed = cls.lot("007", -2, 20, cls.small, cls.depot.lot_stock_id)
        cls.printed.write({"perish_own_expiry": day(4), "ref": "Grower 12"})
        cls.lots = cls.usual | cls.printed

    def quants(self):
        return self.env["stock.quant"].search([("company_id", "in", [self.company.id, False])])

    def test_lots_read_back_unchanged(self):
        for name, file in self.exports(self.lots, LOT, ["product_id"], tz="Europe/Madrid"):
            with self.subTest(name):
                self.assert_unchanged(file, 2)

    def test_quants_read_back_unchanged_without_other_goods_and_places(self):
        crates = self.goods("Crate", default_code="CR", tracking="lot")
        self.count(self.env["stock.lot"].create({"name": "C", "product_id": crates.id}), 3)
        self.env["stock.quant"]._update_available_quantity(self.cream, self.shelf, 4)
        groups = ["product_id", "location_id"]
        for name, file in self.exports(self.quants(), QUANT, groups, tz="Europe/Madrid"):
            with self.subTest(name):
                self.assertIn("These rows are left out", self.assert_unchanged(file, 2))

    def test_records_named_by_external_id_or_by_a_related_field(self):
        paths = [("product_id/id", "location_id/id"), ("product_id/default_code", "location_id")]
        for (goods, place), compatible in product(paths, (True, False)):
            fields = dict.fromkeys([goods, place, "lot_id/name", "inventory_quantity_auto_apply"])
            with self.subTest(goods=goods, compatible=compatible):
                self.assert_unchanged(
                    self.export(self.lots.quant_ids, fields, "csv", compatible), 2
                )

    def test_an_edited_export_changes_what_was_edited(self):
        text = self.export(self.quants(), QUANT).decode()
        self.upload(text.replace('"0.0","5.0"', '"3","5.0"')).action_import()
        self.assertEqual(self.lots.mapped("product_qty"), [1237.5, 20])
        self.assertIn("No perishable product", self.preview(text.replace("[BER] Berries", "Beris")))
        recounted = self.export(self.lots, LOT).replace(b'"20.0"', b'"19"')
        self.assertIn("stock outside the chosen warehouse (DEP/Stock)", self.preview(recounted))

    def test_an_expiry_is_the_same_day_whatever_the_time_zones(self):
        zones = ["UTC", "Europe/Madrid", "Pacific/Auckland", "America/Los_Angeles"]
        fields = dict.fromkeys(["name", "product_id", "perish_harvest_date", "expiration_date"])
        for home, exporter in [*permutations(zones, 2), ("UTC", "Asia/Kolkata")]:
            (self.warehouse | self.depot).perish_tz = home
            text = self.export(self.lots, fields, tz=exporter).decode()
            both = text + text.replace('"A (2)"', "New")
            # Excel drops the seconds when it saves the file again.
            files = [(both, exporter), (both, home), (both.replace(':59"', '"'), exporter)]
            for file, importer in [*files, (text.replace(':59"', '"'), home)]:
                self.env = self.env(context={**self.env.context, "tz": importer})
                with self.subTest(home=home, exporter=exporter, importer=importer, file=file):
                    changes = self.upload(file)._changes()
                    self.assertEqual((changes.problems, changes.changed), ([], []))
                    harvests = [one.label.harvested for one in changes.new]
                    self.assertEqual(harvests, [day(-1)] * file.count("New"))

    def test_an_expiry_alone_gives_a_new_lot_its_harvest_date(self):
        fields = dict.fromkeys(["name", "product_id", "expiration_date"])
        file = self.export(self.usual, fields, "xlsx", tz="Europe/Madrid")
        self.usual.name = "Renamed"
        self.upload(file).action_import()
        lot = self.env["stock.lot"].search([("name", "=", "A (2)")])
        self.assertRecordValues(lot, [{"perish_harvest_date": day(-1), "perish_own_expiry": False}])

    def test_a_pivot_of_quants(self):
        quants = self.quants().filtered(lambda quant: quant.quantity > 0)
        measures = {"quantity": "Quantity", "reserved_quantity": "Reserved Quantity"}
        file = self.pivot(quants, ["product_id", "lot_id"], "location_id", measures)
        self.assert_unchanged(file, 2)
        self.count(self.usual, 9, self.shelf)
        self.upload(file).action_import()
        self.assertEqual(self.lots.mapped("product_qty"), [1239.5, 20])


@tagged("post_install", "-at_install")
class TestForecastExports(ExportCase):
    wizard = "perish.forecast.import"

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        goods = [(cls.berries, cls.large.id), (cls.berries, False), (cls.cream, False)]
        # Mondays only, which must not be taken for weeks.
        cls.forecasts = cls.env["perish.forecast"].create(
            [
                {"product_id": one.id, "subtype_id": subtype, "date": day(ahead)}
                | {"mean": 1000.5 + ahead, "spread": 2}
                for (one, subtype), ahead in product(goods, (0, 7, 14))
            ]
        )

    def test_forecasts_read_back_unchanged(self):
        for name, file in self.exports(self.forecasts, FORECAST, ["product_id", "date:week"]):
            with self.subTest(name):
                self.assert_unchanged(file, 9)

    def test_a_pivot_s_totals_are_not_counted(self):
        goods = ["product_id", "subtype_id"]
        shapes = [(["warehouse_id", *goods], f"date:{one}") for one in ("day", "week", "month")]
        shapes.append((["date:month", "date:day", "subtype_id"], "product_id"))
        for lang, (rows, column) in product(LANGUAGES, shapes):
            measure = "Demanda prevista" if lang == "es_ES" else "Expected Demand"
            file = self.pivot(self.forecasts, rows, column, {"id": "Count", "mean": measure}, lang)
            with self.subTest(lang=lang, rows=rows, column=column):
                self.env = self.env(context={**self.env.context, "lang": lang})
                changes = self.upload(file)._changes()
                self.assertEqual((changes.problems, changes.new, changes.changed), ([], [], []))
                self.assertEqual(len(changes.unchanged), 9)

    def test_a_pivot_s_weeks_are_those_of_the_user_s_language(self):
        cream = self.forecasts.filtered(lambda one: one.product_id == self.cream)[0]
        file = self.pivot(cream, ["product_id"], "date:week", {"mean": "Expected Demand"})
        self.assertIn("the first is Sun 1 Mar 2026 to Sat 7 Mar 2026", self.preview(file))
