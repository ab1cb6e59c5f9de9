"""Today, the results and a large plan's grid in a browser, beside Odoo's own stock report.

The database has 10,000 lots in stock, 50,000 promises, and 100 days of trade before them.
"""

import json
from functools import partial

from bench.support.columns import Columns
from bench.support.stopwatch import SERVICES, Time, logged_in, medians, timed, timed_action
from devtools import state
from devtools.instance import scratch_instance
from devtools.network import free_port
from devtools.progress import step
from devtools.stack import serving

FILL = """
import sys
sys.path.insert(0, {root!r})
from bench.support.trading_history import fill
fill(env, {report!r})
"""
BASELINE = "Odoo's stock report"
LIMIT = 2
ROUNDS = 5
COLUMNS = Columns(("browser", "ratio", "server", "ratio ", "limit"), first_width=28, width=10)

REPORTS = f"""() => {SERVICES}.menu.getAll()
    .find((menu) => menu.xmlid === "perish_atp.menu_reporting")
    .children.map((id) => {SERVICES}.menu.getMenu(id))
    .map((menu) => [menu.name, menu.actionID])"""
# A report with nothing to add up would say nothing of its speed.
HAS_FIGURES = ".o_content:not(:has(.o_view_nocontent)) :is(.o_pivot td, canvas, .o_data_row)"
CELL = ".o_perish_plan_cell input"
# Never the first day, which is past if the benchmark runs over midnight.
CLICK = f"document.querySelectorAll('{CELL}')[2].click()"
TYPE = f"""
    const input = document.querySelectorAll('{CELL}')[2];
    input.value = Number(input.value) + 1;
    input.dispatchEvent(new Event("input"));
    input.dispatchEvent(new KeyboardEvent("keydown", {{ key: "Enter" }}));
"""


def main() -> None:
    with scratch_instance("bench") as instance:
        report = instance.logs / "screens.json"
        with step("Filling the database"):
            instance.install()
            instance.shell(FILL.format(root=str(state.ROOT), report=str(report)))
        filled = json.loads(report.read_text())
        with serving(instance, free_port(), demo_company=False) as stack:
            print(", ".join(f"{count:,} {name}" for name, count in filled["sizes"].items()))
            measure(stack.url, filled["run"])


def measure(url: str, run_id: int) -> None:
    with logged_in(url) as page:
        screens = {
            BASELINE: ("stock.action_product_stock_view", ".o_data_row"),
            "Today": ("perish_atp.action_today", ".o_perish_item"),
            **{name: (action, HAS_FIGURES) for name, action in page.evaluate(REPORTS)},
        }
        steps = {name: partial(timed_action, page, *screen) for name, screen in screens.items()}
        opened = medians(steps, ROUNDS)
        COLUMNS.heading(f"Median of {ROUNDS}")
        for name, time in opened.items():
            _print(name, time, opened[BASELINE], has_limit=name != BASELINE)
        plan = {"type": "ir.actions.act_window", "res_model": "perish.run", "res_id": run_id}
        form = {**plan, "views": [[False, "form"]]}
        steps = {
            "Grid, 200 by 28: open": partial(timed_action, page, form, CELL),
            "  open a cell": partial(timed, page, CLICK, ".o_perish_why .o_perish_part"),
            "  edit a cell": partial(timed, page, TYPE, ".o_perish_changed"),
        }
        for name, time in medians(steps, ROUNDS).items():
            _print(name, time, opened[BASELINE], has_limit=False)


def _print(name: str, time: Time, base: Time, has_limit: bool) -> None:
    ratio = time.browser / base.browser
    verdict = f"{LIMIT}, {'met' if ratio <= LIMIT else 'missed'}" if has_limit else ""
    cells = [f"{time.browser:,.0f} ms", f"{ratio:.2f}"]
    cells += [f"{time.server:,.0f} ms", f"{time.server / base.server:.2f}", verdict]
    COLUMNS.row(name, dict(zip(COLUMNS.names, cells, strict=True)))


if __name__ == "__main__":
    main()
