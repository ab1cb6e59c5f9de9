"""Runs the test suites side by side, and prints each one's output whole when it ends."""

import re
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from devtools import state
from devtools.processes import Command, Process
from devtools.progress import say
from devtools.tally import Tally

# Suites often wait, so it takes several to fill two cores. With fewer lanes, a long suite would
# start late and end alone.
LANES = 4
_TOTAL = re.compile(r"^(\d+) passed, (\d+) failed$", re.MULTILINE)


def run(suites: Sequence[str]) -> dict[str, Tally]:
    """The suites start in the order given."""
    logs, waiting = state.new_log_folder("test"), list(suites)
    running: dict[str, Process] = {}
    tallies, starts = {}, {}
    with ExitStack() as started:
        while waiting or running:
            while waiting and len(running) < LANES:
                name = waiting.pop(0)
                say(f"Running the {name} suite; follow it in {state.shown(logs / name)}")
                command = Command([sys.executable, state.ROOT / "dev", "test", name], logs / name)
                running[name] = started.enter_context(Process(command))
                starts[name] = time.monotonic()
            time.sleep(0.2)
            for name in [name for name, process in running.items() if not process.running]:
                tallies[name] = _report(logs / name).strict(running.pop(name).wait())
                say(f"The {name} suite took {time.monotonic() - starts[name]:.0f} s.")
    return tallies


def _report(log: Path) -> Tally:
    output = log.read_text(errors="replace")
    print(_TOTAL.sub("", output).rstrip(), flush=True)
    totals = _TOTAL.findall(output)
    return Tally(*map(int, totals[-1])) if totals else Tally()
