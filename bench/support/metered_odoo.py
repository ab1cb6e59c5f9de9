"""Starts Odoo as odoo-bin does, and logs what each request or job of a worker costs.

Those are the units of work to which `--limit-time-cpu` applies.
"""

import json
import time
from collections.abc import Callable
from typing import Any

from odoo import cli, sql_db
from odoo.service import server

JOB = "job"


def metered(work: Callable[[Any], None]) -> Callable[[Any], None]:
    def process_work(worker: Any) -> None:
        server.thread_local.rpc_model_method = JOB if isinstance(worker, server.WorkerCron) else ""
        started, cpu, queries = time.time(), time.process_time(), sql_db.sql_counter
        work(worker)
        unit = {
            "name": server.thread_local.rpc_model_method,
            "started": started,
            "ended": time.time(),
            "cpu": time.process_time() - cpu,
            "queries": sql_db.sql_counter - queries,
        }
        if unit["name"]:
            print(f"metered {json.dumps(unit)}\n", end="")  # One write, as workers share the log.

    return process_work


if __name__ == "__main__":
    for kind in (server.WorkerHTTP, server.WorkerCron):
        kind.process_work = metered(kind.process_work)
    cli.main()
