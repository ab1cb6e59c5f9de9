"""`./dev compat`: Odoo's own tests must pass with the addon as they do without it."""

import re
from collections.abc import Sequence

from devtools import addon, addon_tests, state
from devtools.addon_tests import Report
from devtools.instance import scratch_instance
from devtools.progress import step

MODULES = (
    "sale_stock",
    "sale_mrp",
    "mrp_subcontracting",
    "stock_dropshipping",
    "pos_sale",
    "website_sale_stock",
)
_BUNDLES = (*addon_tests.BROWSER_BUNDLES, "web.assets_web", "web.assets_web_print")
# In a shell the whole registry is loaded, so at-install tests run with the addon too. Bundles
# are built first, or each browser test would build them and roll them back.
_RUN_TESTS = """
from odoo.tools import config
config["test_enable"], config["test_tags"] = True, {tags!r}
from odoo.tests import loader, shell
if loader.make_suite({modules!r}, "post_install").has_http_case():
    env["ir.qweb"]._pregenerate_assets_bundles()
    env.cr.commit()
shell.run_tests(env, {tags!r}, modules={modules!r})
"""
_FAILED_TEST = re.compile(r"(\w+)/\w+\.py (\w+\.\w+)")
_FAILED_CLASS = re.compile(r"\w+ \(odoo\.addons\.(\w+)\.[\w.]+\.(\w+)\)")


def run(modules: Sequence[str]) -> int:
    """Each of `modules` may name a part: `MODULE/test_file.py` or `MODULE:TestClass.test_name`."""
    apps = sorted({*MODULES, *_modules(modules)})
    with_addon = _report(modules, [*apps, addon.NAME])
    print(f"With the addon: {with_addon.tally}", flush=True)
    broken = []
    if failed := failed_parts(with_addon):
        without = _report(failed, apps)
        print(f"Those that failed, without the addon: {without.tally}")
        broken = sorted(without.passed - with_addon.passed)
    for test in broken:
        print(f"Passes only without the addon: {test}")
    # A failure outside any test, as in installing, has nothing to be compared with.
    stray = sorted(name for name in with_addon.failed if not _part(name))
    for name in stray:
        print(f"Failed with the addon: {name}")
    return 1 if broken or stray or not with_addon.passed else 0


def failed_parts(report: Report) -> list[str]:
    """The tests that failed, and the whole of each class whose fixture did."""
    return sorted(filter(None, map(_part, report.failed)))


def _part(failure: str) -> str | None:
    found = _FAILED_TEST.fullmatch(failure) or _FAILED_CLASS.fullmatch(failure)
    return ":".join(found.groups()) if found else None


def _modules(parts: Sequence[str]) -> list[str]:
    return sorted({re.split("[/:]", part)[0] for part in parts})


def _report(parts: Sequence[str], installed: Sequence[str]) -> Report:
    tags = ",".join(f"/{part.replace('/', '/tests/')}" for part in parts)
    with_addon = addon.NAME in installed
    with scratch_instance("compat", apps=True) as instance:
        where = state.shown(instance.odoo_log)
        with step(f"Testing {'with' if with_addon else 'without'} the addon, into {where}"):
            instance.install(*installed)
            instance.odoo(
                "shell",
                script=_RUN_TESTS.format(tags=tags, modules=_modules(parts)),
                variables=addon_tests.variables(instance, _BUNDLES),
                launcher=addon_tests.LAUNCHER,
            ).check("Odoo stopped before the tests were done")
    report = Report(name_modules=True)
    for line in instance.odoo_log.read_text(errors="replace").splitlines():
        report.read(line)
    return report
