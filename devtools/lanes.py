"""Runs the test suites side by side, and prints each one's output whole when it ends."""

import re
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from devtools import addon, state
from devtools.processes import Command, Process
from devtools.progress import say
from devtools.tally import Tally

# All at once: with fewer lanes, a long suite would start late and end alone on one core.
LANES = 6
_TOTAL = re.compile(r"^(\d+) passed, (\d+) failed$", re.MULTILINE)


def run(suites: Sequence[str]) -> dict[str, Tally]:
    """The suites start in the order given."""
    logs = state.new_log_folder("test")
    waiting = [part for suite in suites for part in _parts(suite)]
    running: dict[str, tuple[str, Process, float]] = {}
    tallies = dict.fromkeys(suites, Tally())
    with ExitStack() as started:
        while waiting or running:
            while waiting and len(running) < LANES:
                name, arguments = waiting.pop(0)
                say(f"Running the {name} suite; follow it in {state.shown(logs / name)}")
                words = [sys.executable, str(state.ROOT / "dev"), "test", *arguments]
                process = started.enter_context(Process(Command(words, logs / name)))
                running[name] = arguments[0], process, time.monotonic()
            time.sleep(0.2)
            for name in [name for name, lane in running.items() if not lane[1].running]:
                suite, process, start = running.pop(name)
                tallies[suite] += _report(logs / name).strict(process.wait())
                say(f"The {name} suite took {time.monotonic() - start:.0f} s.")
    return tallies


def _parts(suite: str) -> list[tuple[str, list[str]]]:
    """Names and arguments. The addon's suite is twice as long as any other, so it is halved."""
    if suite in ("sidecar", "e2e", "setup"):  # The slow tests would make it half an hour.
        return [(suite, [suite, "-m", "not slow"])]
    if suite != "addon":
        return [(suite, [suite])]
    files = sorted(path.name for path in (addon.FOLDER / "tests").glob("test_*.py"))
    return [(f"{suite}-{half + 1}", [suite, *files[half::2]]) for half in (0, 1)]


def _report(log: Path) -> Tally:
    output = log.read_text(errors="replace")
    print(_TOTAL.sub("", output).rstrip(), flush=True)
    totals = _TOTAL.findall(output)
    return Tally(*map(int, totals[-1])) if totals else Tally()
