"""What `./dev test` counts as passed and as failed."""

import shutil
import subprocess
import sys

import pytest

from devtools import addon_tests, compat
from devtools.state import ROOT
from devtools.suites import read_junit
from devtools.tally import Tally

TESTS = "odoo.addons.perish_atp.tests.test_lots"


def read_log(*records, report=None):
    report = report or addon_tests.Report()
    shown = []
    for level, logger, text in records:
        entry = f"2026-01-05 09:00:00,000 7 {level} demo {logger}: {text}"
        shown += filter(None, map(report.read, entry.splitlines()))
    return report.tally, shown


def starting(name):
    return ("INFO", TESTS, f"Starting TestLots.{name} ... ")


def test_a_failure_counts_once_and_shows_its_traceback():
    tally, shown = read_log(
        starting("test_age"),
        ("ERROR", TESTS, "FAIL: TestLots.test_age\nAssertionError: 3 != 4"),
        starting("test_band"),
        ("ERROR", "odoo.tests.result", "1 failed, 0 error(s) of 2 tests when loading database"),
    )
    assert tally == Tally(passed=1, failed=1)
    assert "AssertionError: 3 != 4" in shown


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        (("WARNING", "odoo.models", "Something is slow"), Tally(1, 0)),
        (("INFO", TESTS, "skipped TestLots.test_age : Chrome executable not found"), Tally(0, 1)),
        (("ERROR", "odoo.sql_db", "bad query: SELECT"), Tally(0, 1)),
        (("ERROR", "odoo.tests.suite", "ERROR: setUpClass (test_runs.TestRuns)"), Tally(1, 1)),
        (("INFO", "odoo.tests.suite", "skipped setUpClass (test_runs.TestRuns) : no"), Tally(1, 1)),
    ],
)
def test_skips_and_logged_errors_fail(record, expected):
    assert read_log(starting("test_age"), record)[0] == expected


def test_only_what_failed_with_the_addon_is_run_without_it():
    report = addon_tests.Report(name_modules=True)
    read_log(
        starting("test_age"),
        starting("test_band"),
        ("ERROR", TESTS, "FAIL: TestLots.test_band"),
        ("INFO", "odoo.addons.mrp.tests.test_lots", "Starting TestLots.test_band ... "),
        ("ERROR", "odoo.tests.suite", "ERROR: setUpClass (odoo.addons.mrp.tests.test_bom.TestBoM)"),
        report=report,
    )
    assert report.tally == Tally(passed=2, failed=2)
    assert compat.failed_parts(report) == ["mrp:TestBoM", "perish_atp:TestLots.test_band"]


def test_an_error_while_installing_fails():
    broken = ("ERROR", "odoo.modules.loading", "Some modules are not loaded")
    assert read_log(broken, starting("test_age"))[0] == Tally(1, 1)


@pytest.mark.parametrize(
    ("tally", "status", "line"),
    [
        (Tally(5, 0), 0, "5 passed, 0 failed"),
        (Tally(5, 2), 1, "5 passed, 2 failed"),
        (Tally(5, 0), 137, "5 passed, 1 failed"),
        (Tally(0, 0), 0, "0 passed, 1 failed"),
    ],
)
def test_a_crash_or_an_empty_run_fails(tally, status, line):
    assert str(tally.strict(status)) == line


@pytest.mark.parametrize(
    ("filters", "tags"),
    [
        ([], "/perish_atp"),
        (["TestLots", "test_age"], "/perish_atp:TestLots,/perish_atp.test_age"),
        (["TestLots.test_age"], "/perish_atp:TestLots.test_age"),
        (["perish_atp/tests/test_lots.py"], "/perish_atp/tests/test_lots.py"),
    ],
)
def test_filters_become_odoo_tags(filters, tags):
    assert addon_tests.test_tags(filters) == tags


@pytest.mark.parametrize(
    "source",
    [
        "def test_it(): pytest.skip('later')",
        "@pytest.mark.skip\ndef test_it(): pass",
        "@pytest.mark.xfail\ndef test_it(): assert False",
        "pytest.importorskip('no_such_solver')",
    ],
)
def test_pytest_fails_whatever_skips(tmp_path, source):
    shutil.copy(ROOT / "tests/conftest.py", tmp_path)
    (tmp_path / "test_skipping.py").write_text(f"import pytest\n{source}\n")
    command = [sys.executable, "-m", "pytest", "--junit-xml=results.xml"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode != 0
    assert "Skipping counts as failing" in run.stdout
    assert read_junit(tmp_path / "results.xml") == Tally(failed=1)
