"""Runs the addon's tests inside Odoo, and judges them by Odoo's log.

Odoo's exit status cannot be used: it is 0 after a skipped test, a logged error, or no test at all.
"""

import re
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from devtools import addon, browser, environment, state
from devtools.instance import Instance, scratch_instance
from devtools.processes import Process
from devtools.tally import Tally

LAUNCHER = addon.APP_TESTS.parent / "run_odoo.py"
# What the till and the shop load in a tour. The addon's own suite opens no browser.
BROWSER_BUNDLES = (
    "point_of_sale.assets_prod",
    "web.__assets_tests_call__",
    "web.assets_frontend",
    "web.assets_frontend_lazy",
    "web.assets_frontend_minimal",
    "web.assets_tests",
)
_RECORD = re.compile(
    r"\d{4}-\d\d-\d\d [\d:,]+ \d+ (?P<level>\w+) \S+ (?P<logger>\S+): (?P<text>.*)"
)
_STARTED = re.compile(r"Starting (\w+\.\w+) \.\.\.")
_CLASS_FIXTURE = re.compile(r"(?:ERROR:|FAIL:|skipped) ((?:setUp|tearDown)\w+ \(.*?\))")
# These repeat, as totals, failures that have been logged one by one.
_TOTALS = re.compile(
    r"error\(s\) of \d+ tests|\d+ failures, \d+ errors of|At least one test failed"
)


class Report:
    """Reads Odoo's log a line at a time."""

    def __init__(self, *, name_modules: bool = False) -> None:
        self._name_modules = name_modules
        self._tests: set[str] = set()
        self._failures: set[str] = set()
        self._current = "installation"
        self._in_problem = False

    @property
    def tally(self) -> Tally:
        return Tally(len(self.passed), len(self._failures))

    @property
    def passed(self) -> set[str]:
        return self._tests - self._failures

    @property
    def failed(self) -> set[str]:
        return set(self._failures)

    def read(self, line: str) -> str | None:
        """Take in a line, and return what the user should see of it."""
        record = _RECORD.match(line)
        if record is None:
            return line if self._in_problem else None
        level, logger, text = record.group("level", "logger", "text")
        from_tests = ".tests" in logger
        self._in_problem = False
        if from_tests and (started := _STARTED.match(text)):
            self._current = f"{logger.rpartition('.')[2]}.py {started[1]}"
            if self._name_modules:
                self._current = f"{logger.split('.')[2]}/{self._current}"
            self._tests.add(self._current)
            return self._current
        if self._failures and _TOTALS.search(text):
            return None
        if level in ("ERROR", "CRITICAL") or (from_tests and text.startswith("skipped ")):
            fixture = _CLASS_FIXTURE.match(text)
            self._failures.add(fixture[1] if fixture else self._current)
            self._in_problem = True
            return f"FAILED {logger}: {text}"
        return None


def run(filters: Sequence[str], *, apps: bool = False, python: Path | None = None) -> Tally:
    """The addon's own tests, or those that need the optional `apps`. Odoo runs on `python`."""
    report = Report()
    module = addon.APP_TESTS.name if apps else addon.NAME
    with scratch_instance("apps" if apps else "addon", apps=apps) as instance:
        command = instance.odoo(
            "server",
            f"--init={module}",
            f"--test-tags={test_tags(filters, module)}",
            f"--screenshots={instance.logs}",
            "--stop-after-init",
            variables=variables(instance, BROWSER_BUNDLES if apps else ()),
            launcher=LAUNCHER,
            python=python,
        )
        with Process(command) as odoo:
            for line in _follow(instance.odoo_log, odoo):
                if (shown := report.read(line)) is not None:
                    print(shown, flush=True)
            status = odoo.wait()
    if report.tally == Tally():
        print("FAILED: Odoo ran no test.")
    print(f"Odoo's log is {state.shown(instance.odoo_log)}", flush=True)
    return report.tally.strict(status)


def variables(instance: Instance, bundles: Sequence[str]) -> dict[str, str]:
    """Those under which `LAUNCHER` builds these bundles, and tests find a browser and a solver."""
    settings = {"ASSET_BUNDLES": " ".join(bundles), "SOLVER_PYTHON": str(environment.PYTHON)}
    return settings | browser.offer_to_odoo(browser.ensure(), instance.folder / "bin")


def test_tags(filters: Sequence[str], module: str = addon.NAME) -> str:
    """Turn names of files, classes and methods into Odoo's `--test-tags`."""
    return ",".join(_tag(name, module) for name in filters) or f"/{module}"


def _tag(name: str, module: str) -> str:
    if name.endswith(".py"):
        return f"/{module}/tests/{Path(name).name}"
    if name[:1].isupper():
        return f"/{module}:{name}"
    if name.startswith("test_"):
        return f"/{module}.{name}"
    return f"/{module}{name}" if name.startswith((":", ".")) else name


def _follow(log: Path, writer: Process) -> Iterator[str]:
    """Yield the lines of a log as they are written, until its writer ends."""
    with log.open("rb") as stream:
        unfinished = b""
        running = True
        while running:
            time.sleep(0.2)
            running = writer.running
            *lines, unfinished = (unfinished + stream.read()).split(b"\n")
            yield from (line.decode(errors="replace") for line in lines)
