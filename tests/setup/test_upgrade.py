"""A database made by each release, with that release's sidecar, is upgraded to the working tree.

The last test changes the data, so the order of the tests matters.
"""

import ast
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from devtools import addon, releases
from devtools.instance import DATABASE, scratch_instance
from devtools.rpc import api_user
from devtools.stack import serving
from devtools.state import ROOT
from tests.e2e.packhouse import Packhouse
from tests.setup.customer import Clerk, Site

# Odoo's `ir_` tables describe the code, except those named, which hold settings.
DATA_COLUMNS = """
    SELECT relname, array_agg(quote_ident(attname))
    FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
    WHERE relnamespace = 'public'::regnamespace AND relkind = 'r'
    AND (relname !~ '^(ir|orm_signaling|bus)_'
         OR relname ~ '^ir_(config_parameter|cron|default|filters|sequence)$')
    AND attnum > 0 AND NOT attisdropped AND attname NOT IN ('write_date', 'write_uid')
    GROUP BY relname"""
STAND_IN = "perish_atp_stand_in"
PLANNING_KINDS = ("promise", "production", "procurement", "replenishment")


@pytest.fixture(scope="module", params=releases.RELEASES)
def release(request):
    return releases.source(request.param)


@pytest.fixture(scope="module")
def site(release, tmp_path_factory):
    with scratch_instance("upgrade") as instance:
        site = Site(instance, tmp_path_factory.mktemp("site"))
        shutil.copytree(release / addon.NAME, site.instance.addons / addon.NAME)
        site.instance.install()
        yield site


@pytest.fixture(scope="module")
def stack(site, release):
    with serving(site.instance, site.port, source=release) as stack:
        yield stack


@pytest.fixture(scope="module")
def before(site, stack):
    """The demo company, a company with applied runs, and one with proposals yet to apply."""
    admin, applied, proposed = Clerk(stack.rpc()), _company(stack), _company(stack)
    admin.change_settings()
    forecast, replay = admin.start("forecast"), admin.start("replay")
    proposals = [proposed.start(kind) for kind in PLANNING_KINDS]
    for kind in PLANNING_KINDS:
        applied.plan(kind)
    admin.press("apply", admin.wait_for("proposed", forecast))
    admin.wait_for("proposed", replay)  # A replay cannot be applied.
    for run in proposals:
        proposed.wait_for("proposed", run)
    stack.sidecar.stop()
    stack.odoo.stop()
    names = _public_names(site, after=_script("fill_models.py"))
    columns = dict(site.sql(DATA_COLUMNS))
    data = _data(site, columns)
    return SimpleNamespace(
        names=names, columns=columns, data=data, company=proposed, proposals=proposals
    )


@pytest.fixture(scope="module")
def after(site, stack, before):
    shutil.rmtree(site.instance.addons / addon.NAME)
    for folder in addon.folders():
        addon.copy_to(site.instance.addons, folder)
    _add_bridge_to_sales(site.instance.addons)
    site.instance.upgrade(addon.NAME)
    found = SimpleNamespace(data=_data(site, before.columns), names=_public_names(site))
    stack.sidecar.source = ROOT
    stack.sidecar.start()
    stack.odoo.start()
    return found


def _add_bridge_to_sales(addons):
    """It stands for a bridge to an app in use: this database has none of the optional ones."""
    manifest = {"name": "Sales", "author": "Test", "license": "LGPL-3", "auto_install": True}
    manifest["depends"] = [addon.NAME, "sale"]
    (addons / STAND_IN).mkdir()
    (addons / STAND_IN / "__init__.py").touch()
    (addons / STAND_IN / "__manifest__.py").write_text(repr(manifest))


def _company(stack):
    """It has a line to promise, berries to pack from bought fruit, and plums to replenish."""
    company = Packhouse(stack, perish_nightly_replenishment="off", perish_horizon=5)
    goods = {"is_storable": True, "company_id": company.company}
    fruit = company.create("product.product", name="Fruit", **goods)
    company.offer(fruit, price=2, delay=1)
    company.create("mrp.bom.line", bom_id=company.bom, product_id=fruit, product_qty=10)
    company.demand = company.forecast(100, on=3)
    company.purchase(10, harvested=1, arrives=1)
    company.quote(10, due=1)
    plums = company.create("product.product", name="Plums", **goods)
    company.create("perish.subtype", name="Ripe", product_id=plums, shelf_life=5)
    company.offer(plums, price=3, delay=1)
    company.forecast(20, on=3, spread=5, product=plums)
    company.create("perish.replenishment", product_id=plums, order_cost=40)
    return company


def _script(name):
    return Path(__file__).with_name(name).read_text()


def _public_names(site, after=""):
    file = site.instance.home / "names"
    site.instance.shell(after + _script("odoo_names.py"), {"NAMES_FILE": str(file)})
    return set(file.read_text("utf-8").splitlines())


def _data(site, columns):
    """Each table's rows, with only these columns."""
    queries = (
        f"""SELECT '{table}', ARRAY(SELECT to_jsonb(row)
            FROM (SELECT {",".join(names)} FROM "{table}") row ORDER BY 1)"""
        for table, names in columns.items()
    )
    return dict(site.sql(" UNION ALL ".join(queries)))


def _less_default_expiry(move_lines):
    """The upgrade clears the expiry that Odoo gave to goods that have no lot yet."""
    return {
        row["id"]: row if row["lot_id"] else row | {"expiration_date": None} for row in move_lines
    }


def _manifest(source):
    return ast.literal_eval((source / addon.NAME / "__manifest__.py").read_text())


def test_the_release_stored_something_of_every_kind(site, before):
    runs = {(run["kind"], run["state"]) for run in before.data["perish_run"]}
    assert runs >= {(kind, "applied") for kind in (*PLANNING_KINDS, "forecast")}
    models = site.sql("SELECT model FROM ir_model WHERE model LIKE 'perish.%' AND NOT transient")
    tables = {model.replace(".", "_") for model in models} & before.data.keys()
    assert "perish_run_promise" in tables
    assert [table for table in tables if not before.data[table]] == []


def test_an_upgrade_keeps_all_data_and_settings(site, stack, before, after):
    version = site.sql("SELECT latest_version FROM ir_module_module WHERE name = 'perish_atp'")
    assert version == [_manifest(ROOT)["version"]]
    # The upgrade asks for each time zone that was never set.
    asked = set(site.sql("SELECT perish_tz_activity_id FROM stock_warehouse")) - {None}
    assert asked
    activities = [row for row in after.data["mail_activity"] if row["id"] not in asked]
    now = after.data | {"mail_activity": activities}
    moved = now["stock_move_line"], before.data["stock_move_line"]
    assert _less_default_expiry(moved[0]) == _less_default_expiry(moved[1])
    # Migrations take locks, and new record rules name their groups. Neither is a user's data.
    kept = before.data.keys() - {"stock_move_line", "perish_lock", "rule_group_rel"}
    assert [table for table in sorted(kept) if now[table] != before.data[table]] == []
    assert api_user(stack.url, DATABASE, "perish_sidecar", stack.sidecar_password)


def test_an_upgrade_installs_the_bridges_to_the_apps_in_use_and_no_others(site, after):
    query = r"SELECT name, state FROM ir_module_module WHERE name LIKE 'perish\_atp\_%'"
    unused = {bridge.name: "uninstalled" for bridge in addon.bridges()}
    assert dict(site.sql(query)) == unused | {STAND_IN: "installed"}


def test_a_change_to_the_columns_raises_the_version(site, release, before, after):
    today = dict(site.sql(DATA_COLUMNS))
    changed = [table for table in today if {*today[table]} != {*before.columns.get(table, ())}]
    assert not changed or _manifest(ROOT)["version"] != _manifest(release)["version"], changed


@pytest.mark.parametrize(
    "sample",
    [
        "model perish.run",
        "field perish.run.company_id: many2one res.company",
        "value perish.run.kind: replay",
        "method perish.run.action_start",
        "xml_id perish_atp.group_planner: res.groups",
        "route /odoo/runs",
        "heading lots.best before: expiry",
    ],
    ids=lambda sample: sample.split()[0],
)
def test_the_releases_names_are_kept(before, after, sample):
    assert sample in before.names
    kind = sample.split()[0]
    assert sorted(name for name in before.names - after.names if name.startswith(kind)) == []


def test_a_new_database_gets_the_releases_records_too(release):
    """An upgrade keeps a `noupdate` record even if the addon no longer defines it."""

    def xml_ids(source):
        files = [source / addon.NAME / name for name in _manifest(source)["data"]]
        text = "".join(file.read_text("utf-8") for file in files)
        return set(re.findall(r'<record[^>]* id="([^"]+)"', text))

    assert "cron_nightly" in xml_ids(release)
    assert xml_ids(release) - xml_ids(ROOT) == set()


def test_old_runs_open_old_proposals_apply_and_planning_goes_on(site, stack, before, after):
    company = before.company
    for user in (company, Clerk(stack.rpc())):
        assert user.call("perish.run", "search_read", [])  # Computes every field.
    for run in before.proposals:
        company.press("apply", run)
        assert company.state(run) == "applied"
    assert company.ordered() == 100 - 10  # The rest is on its way from the vendor.
    company.call("perish.forecast", "write", [company.demand], {"mean": 150})
    company.plan("production")
    assert company.ordered() == 150 - 10
    assert site.logged_problems() == []
