"""A production run with purchases, in an Odoo with `--workers` and its default limits."""

import json
import time
from dataclasses import dataclass
from pathlib import Path

from bench.support.columns import Columns
from bench.support.network_requests import Dairy
from devtools import state
from devtools.instance import scratch_instance
from devtools.network import free_port
from devtools.progress import step
from devtools.rpc import Client
from devtools.stack import Stack, serving

FILL = """
import sys
sys.path.insert(0, {root!r})
from bench.support.network_plant import fill
fill(env, {request!r})
"""
LAUNCHER = Path(__file__).with_name("metered_odoo.py")
STATES = ("queued", "solving", "proposed", "applied")
DOCUMENTS = {
    "mrp.production": "manufacturing orders",
    "stock.picking": "transfers",
    "purchase.order": "RFQs",
}
ROWS = ("production_ids", "transfer_ids", "purchase_ids")
POLL_SECONDS = 0.5
COLUMNS = Columns(["seconds", "CPU s", "CPU s at once", "queries"], 28, 15)


@dataclass(frozen=True)
class Unit:
    """A request or a job, as `metered_odoo` logs it."""

    name: str
    started: float
    ended: float
    cpu: float
    queries: int


def report(products: int, seconds: float) -> None:
    """Plan and apply twice: the second plan has the first one's drafts to replace."""
    dairy = Dairy(products)
    with scratch_instance("bench") as instance:
        with step("Filling the database"):
            instance.install()
            instance.shell(FILL.format(root=str(state.ROOT), request=dairy.request()))
        options = ("--workers=2", f"--gevent-port={free_port()}")
        with serving(
            instance, free_port(), *options, demo_company=False, launcher=LAUNCHER
        ) as stack:
            for name in ("first plan", "next plan"):
                _measure(stack, f"{products} in Odoo, {name}", dairy.periods, round(seconds))


def _measure(stack: Stack, title: str, horizon: int, seconds: int) -> None:
    odoo = stack.rpc()
    settings = {"horizon": horizon, "time_limit": seconds, "include_purchases": True}
    run = odoo.call("perish.run", "create", {"kind": "production", **settings})
    started = time.time()
    odoo.call("perish.run", "action_start", [run])
    sent, proposed = _reached(odoo, run, "solving"), _reached(odoo, run, "proposed")
    odoo.call("perish.run", "action_apply", [run])
    applied = _reached(odoo, run, "applied")
    [saved] = odoo.call("perish.run", "read", [run], ["result", *ROWS])
    counts = {
        name: odoo.call(model, "search_count", [("perish_run_id", "=", run)])
        for model, name in DOCUMENTS.items()
    }
    time.sleep(2)  # A job is logged only when it has ended.
    units = _units(stack.odoo_log, started)
    building = [unit for unit in units if unit.name == "job" and unit.started < sent]
    proposing = [unit for unit in units if unit.name == "perish.run.receive_result"]
    applying = [
        unit
        for unit in units
        if unit.name in ("job", "perish.run.action_apply") and proposed < unit.started < applied
    ]
    solving, writing = json.loads(saved["result"])["seconds"], proposed - proposing[0].started

    print()
    COLUMNS.heading(title)
    _row("building the request", sent - started, building)
    COLUMNS.row("solving", {"seconds": f"{solving:.1f}"})
    _row("writing the proposal", writing, proposing)
    _row("applying", applied - proposed, applying)
    orders, queries = sum(len(saved[name]) for name in ROWS), sum(u.queries for u in applying)
    documents = ", ".join(f"{count:,} {name}" for name, count in counts.items())
    print(f"{orders:,} planned orders, in {documents}")
    print(f"Applying took {queries / max(orders, 1):.1f} queries an order")
    around = sent - started + writing + applied - proposed
    print(f"Around the solve: {around:.1f} s, or {around / seconds:.2f} of its time limit")
    stops = stack.odoo_log.read_text().count("CPU time limit")
    print(f"Workers that Odoo has stopped at its limit of 60 CPU s at once: {stops}")


def _row(name: str, seconds: float, units: list[Unit]) -> None:
    cpu = [unit.cpu for unit in units]
    times = {"seconds": seconds, "CPU s": sum(cpu), "CPU s at once": max(cpu, default=0.0)}
    cells = {column: f"{value:.1f}" for column, value in times.items()}
    COLUMNS.row(name, cells | {"queries": f"{sum(unit.queries for unit in units):,}"})


def _units(log: Path, since: float) -> list[Unit]:
    lines = (line.partition(" ") for line in log.read_text().splitlines())
    units = (Unit(**json.loads(text)) for word, _, text in lines if word == "metered")
    return [unit for unit in units if unit.started >= since]


def _reached(odoo: Client, run: int, wanted: str) -> float:
    """Wait for a state, and return the time."""
    while True:
        [now] = odoo.call("perish.run", "read", [run], ["state", "note"])
        if now["state"] not in STATES:
            raise RuntimeError(f"The run is {now['state']}: {now['note']}")
        if STATES.index(now["state"]) >= STATES.index(wanted):
            return time.time()
        time.sleep(POLL_SECONDS)
