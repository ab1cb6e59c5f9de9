"""`./dev test`: the five suites, and one closing line for all that ran."""

import signal
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from devtools import (
    addon_tests,
    browser,
    environment,
    instance,
    lanes,
    odoo_source,
    state,
    wkhtmltopdf,
)
from devtools.errors import DevError
from devtools.processes import Command
from devtools.progress import say
from devtools.tally import Tally

SUITES = ("addon", "sidecar", "e2e", "setup", "apps")
# A folder given as `testpaths` is ignored when the user names files.
_PYTEST_OPTIONS = {
    "sidecar": ["--ignore=tests/e2e", "--ignore=tests/setup"],
    "e2e": ["--override-ini=testpaths=tests/e2e"],
    "setup": ["--override-ini=testpaths=tests/setup"],
}


def run(suite: str | None, filters: Sequence[str]) -> int:
    odoo_source.given()
    environment.ensure()
    tallies = {suite: _run_suite(suite, filters)} if suite else lanes.run(SUITES)
    print()
    for name, tally in tallies.items():
        print(f"{name:<8} {'FAILED' if tally.failed else 'ok':<6} ({tally})")
    total = sum(tallies.values(), Tally())
    print(total)
    return 1 if total.failed else 0


def _run_suite(name: str, filters: Sequence[str]) -> Tally:
    print(f"\n== {name} ==", flush=True)
    try:
        if name != "sidecar":
            instance.ensure_template(instance.prepare())
        if name == "e2e":
            browser.ensure()
            wkhtmltopdf.provide()
        if name in ("addon", "apps"):
            return addon_tests.run(filters, apps=name == "apps")
        return _pytest([*_PYTEST_OPTIONS[name], *filters])
    except DevError as error:
        say(f"error: {error}")
        return Tally(failed=1)


def _pytest(options: Sequence[str]) -> Tally:
    with state.scratch_folder() as scratch:
        results = scratch / "results.xml"
        arguments = [f"--junit-xml={results}", "--override-ini=cache_dir=.dev/cache/pytest"]
        status = Command(
            [environment.PYTHON, "-m", "pytest", *arguments, *options],
            variables=environment.activated(),
            stop_signal=signal.SIGINT,  # On this one, pytest tears its fixtures down.
        ).run()
        return (read_junit(results) if results.exists() else Tally()).strict(status)


def read_junit(results: Path) -> Tally:
    """Count the test cases of a JUnit file. One that was skipped has failed."""
    cases: set[tuple[str | None, str | None]] = set()
    failed = set()
    for case in ElementTree.parse(results).iter("testcase"):
        name = (case.get("classname"), case.get("name"))
        cases.add(name)
        if any(child.tag in ("failure", "error", "skipped") for child in case):
            failed.add(name)
    return Tally(len(cases - failed), len(failed))
