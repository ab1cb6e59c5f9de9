"""`./dev compat`: Odoo's own tests must pass with the addon as they do without it."""

from collections.abc import Sequence

from devtools import browser, state
from devtools.addon_tests import Report
from devtools.instance import scratch_instance
from devtools.progress import step

# In a shell the whole registry is loaded, so at-install tests run with the addon too.
_RUN_TESTS = """
from odoo.tests.shell import run_tests
run_tests(env, {tags!r}, modules={modules!r})
"""


def run(modules: Sequence[str]) -> int:
    without, with_addon = _report(modules, with_addon=False), _report(modules, with_addon=True)
    print(f"Without the addon: {without.tally}\nWith the addon:    {with_addon.tally}")
    broken = sorted(without.passed - with_addon.passed)
    for test in broken:
        print(f"Passes only without the addon: {test}")
    return 1 if broken or not without.passed else 0


def _report(modules: Sequence[str], *, with_addon: bool) -> Report:
    script = _RUN_TESTS.format(tags=",".join(f"/{m}" for m in modules), modules=list(modules))
    with scratch_instance("compat") as instance:
        where = state.shown(instance.odoo_log)
        with step(f"Testing {'with' if with_addon else 'without'} the addon, into {where}"):
            if with_addon:
                instance.install()
            variables = browser.offer_to_odoo(browser.ensure(), instance.folder / "bin")
            instance.shell(script, variables)
    report = Report()
    for line in instance.odoo_log.read_text(errors="replace").splitlines():
        report.read(line)
    return report
