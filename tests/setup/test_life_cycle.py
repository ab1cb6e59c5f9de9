"""One database through the addon's life: installed from its wheel into a running business, used,
uninstalled, and installed again from a copied folder. `test_upgrade` covers upgrades.

Each fixture is a stage that builds on the one before, so the order of the tests matters.
"""

import re
import urllib.request
from pathlib import Path
from types import SimpleNamespace

import pytest

from devtools import addon, wheels
from devtools.instance import scratch_instance
from tests.e2e.packhouse import day, noon
from tests.setup.customer import Site

pytestmark = pytest.mark.slow

OWN_TABLES = r"""SELECT table_name FROM information_schema.tables
                 WHERE table_schema = 'public' AND table_name LIKE 'perish\_%'"""
TABLES_WITH_OWN_COLUMNS = r"""SELECT table_name FROM information_schema.columns
                              WHERE table_schema = 'public' AND column_name LIKE 'perish\_%'"""
# Odoo's tables that could hold a leftover, less those where it keeps rows of any removed addon.
SEARCHED = r"""SELECT table_name FROM information_schema.tables WHERE table_schema = 'public'
               AND table_name ~ '^(ir_|res_|mail_(activity|followers))'
               AND table_name !~ '^ir_(module_|logging|model_constraint|model_data)'"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with (
        scratch_instance("life-cycle") as instance,
        Site(instance, tmp_path_factory.mktemp("site")) as site,
    ):
        yield site


@pytest.fixture(scope="module")
def business(site):
    """Plums are bought and sold by lot, and made into jam. The addon is not installed yet."""
    site.pip("install", "--no-deps", "--no-index", wheels.build_addon(site.instance.home / "dist"))
    odoo = site.restart()
    partner = odoo.create("res.partner", name="Old friend")
    goods = {"is_storable": True, "list_price": 10}
    dated = {"tracking": "lot", "use_expiration_date": True, "expiration_time": 10}
    plums = odoo.create("product.product", name="Plums", **goods, **dated)
    jam = odoo.create("product.product", name="Jam", **goods)
    odoo.count(plums, 100, name="OLD", expiration_date=noon(5))
    recipe = [(0, 0, {"product_id": plums, "product_qty": 2})]
    jars = odoo.get("product.product", jam, "product_tmpl_id")
    odoo.create("mrp.bom", product_tmpl_id=jars, bom_line_ids=recipe)
    making = odoo.create("mrp.production", product_id=jam, product_qty=5)
    odoo.call("mrp.production", "action_confirm", [making])
    return SimpleNamespace(
        odoo=odoo,
        partner=partner,
        plums=plums,
        jam=jam,
        making=making,
        sales=[odoo.sell(partner, plums, 10), odoo.sell(partner, plums, 20)],
        purchase=odoo.buy(partner, plums, 50),
    )


@pytest.fixture(scope="module")
def installed(business):
    business.app = business.odoo.press_in_apps("install")
    return business


@pytest.fixture(scope="module")
def used(site, installed):
    odoo = installed.odoo
    fill_models = Path(__file__).with_name("fill_models.py").read_text()
    site.instance.shell(f"env['perish.demo']._load()\n{fill_models}")
    odoo.create("perish.subtype", name="Ripe", product_id=installed.plums, shelf_life=10)
    _promise_figs(installed)
    odoo.change_settings(perish_sidecar_url="http://127.0.0.1:1")
    odoo.write("res.users", odoo.ref("perish_atp.user_sidecar"), password="solver's secret")
    return installed


def _promise_figs(business):
    """They have no shelf life but their subtype's, and sell at half price."""
    odoo = business.odoo
    business.figs = figs = odoo.create("product.product", name="Figs", list_price=10)
    odoo.create("perish.subtype", name="Small", product_id=figs, shelf_life=8, price_factor=0.5)
    odoo.count(figs, 50, name="MOULDY", perish_harvest_date=day(-3), perish_on_hold=True)
    odoo.count(figs, 30, name="GOOD", perish_harvest_date=day(-1))
    business.promised = odoo.sell(business.partner, figs, 20)
    business.awaited = odoo.buy(business.partner, figs, 40)


@pytest.fixture(scope="module")
def uninstalled(site, used):
    used.api_keys = site.sql("SELECT id FROM res_users_apikeys")
    used.alerts = site.sql("SELECT id FROM mail_activity WHERE res_model = 'sale.order'")
    used.odoo.press_in_apps("uninstall")
    return used


def test_an_order_from_before_the_installation_ships(installed):
    assert installed.odoo.ship(installed.sales[0]) == {"OLD": 10}


def test_the_apps_page_shows_its_pictures(site, installed):
    page = installed.odoo.get("ir.module.module", installed.app, "description_html")
    pictures = re.findall(r'<img[^>]* src="([^"]+)"', page)
    assert len(pictures) == 4
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for path in pictures:
        with direct.open(site.url + path) as picture:
            assert picture.read().startswith(b"\x89PNG")


def test_older_orders_are_finished_once_their_product_is_perishable(used):
    odoo = used.odoo
    assert odoo.ship(used.sales[1]) == {"OLD": 20}
    odoo.call("mrp.production", "button_mark_done", [used.making])
    assert odoo.get("product.product", used.jam, "qty_available") == 5
    assert odoo.receive(used.purchase, "NEW") == {"NEW": 50}
    assert odoo.get("stock.lot", odoo.one("stock.lot", name="NEW"), "perish_subtype_id")


def test_uninstalling_leaves_nothing_behind(site, uninstalled):
    assert site.sql(OWN_TABLES) == site.sql(TABLES_WITH_OWN_COLUMNS) == []
    assert site.sql("SELECT relname FROM pg_class WHERE relname LIKE '%perish%'") == []
    assert site.sql("SELECT conname FROM pg_constraint WHERE conname LIKE '%perish%'") == []
    mentions = r"SELECT left(row::text, 300) FROM {} row WHERE row::text ~* 'perish([._]| atp)'"
    left = [
        (table, row) for table in site.sql(SEARCHED) for row in site.sql(mentions.format(table))
    ]
    assert left == []
    assert site.sql("SELECT name FROM ir_model_data WHERE module = 'perish_atp'") == []
    assert uninstalled.api_keys
    assert site.sql("SELECT id FROM res_users_apikeys") == []
    assert uninstalled.alerts
    assert not set(uninstalled.alerts) & set(site.sql("SELECT id FROM mail_activity"))


def test_a_promised_order_ships_its_lot_at_its_price_after_uninstalling(uninstalled):
    odoo = uninstalled.odoo
    [line] = odoo.get("sale.order", uninstalled.promised, "order_line")
    odoo.write("sale.order.line", line, product_uom_qty=25)
    assert odoo.get("sale.order.line", line, "price_unit") == 5
    assert odoo.ship(uninstalled.promised) == {"GOOD": 25}


def test_new_goods_are_sold_and_those_on_hold_are_not(site, uninstalled):
    odoo = uninstalled.odoo
    assert odoo.receive(uninstalled.awaited, "FRESH") == {"FRESH": 40}
    expiry = odoo.get("stock.lot", odoo.one("stock.lot", name="FRESH"), "expiration_date")
    assert day(7) < expiry < day(9)
    sale = site.log_in("ana", "ana").sell(uninstalled.partner, uninstalled.figs, 45)
    assert odoo.ship(sale).keys() == {"GOOD", "FRESH"}


def test_it_installs_again_from_the_copied_folder(site, uninstalled):
    site.close()
    site.pip("uninstall", "--yes", "odoo-addon-perish-atp")
    addon.copy_to(site.instance.addons)
    odoo = site.restart()
    odoo.press_in_apps("install")
    assert odoo.call("perish.board", "get_board")["rows"] == []
    assert site.logged_problems() == []
