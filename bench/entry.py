"""Order entry and the board, with 10,000 lots and 50,000 promises, beside stock Odoo's own."""

import json
from functools import partial

from bench.support.stopwatch import logged_in, medians, timed_action
from devtools import state
from devtools.instance import scratch_instance
from devtools.network import free_port
from devtools.progress import step
from devtools.stack import serving

MEASURE = """
import sys
sys.path.insert(0, {root!r})
from bench.support.entry_in_odoo import measure
measure(env, {report!r})
"""
# Each screen's action, and what shows once it has opened.
SCREENS = {
    "stock report": ("stock.action_product_stock_view", ".o_data_row"),
    "board": ("perish_atp.action_board", ".o_perish_board tbody td"),
}
OPENINGS = 9


def main() -> None:
    with scratch_instance("bench") as instance:
        report = instance.logs / "entry.json"
        with step("Filling the database and entering orders"):
            instance.install()
            instance.shell(MEASURE.format(root=str(state.ROOT), report=str(report)))
        with serving(instance, free_port(), demo_company=False) as stack:
            screens = _open_screens(stack.url)
    _print(json.loads(report.read_text()), screens)


def _open_screens(url: str) -> dict[str, float]:
    """In seconds."""
    with logged_in(url) as page:
        steps = {name: partial(timed_action, page, *screen) for name, screen in SCREENS.items()}
        return {name: time.browser / 1000 for name, time in medians(steps, OPENINGS).items()}


def _print(entry: dict, screens: dict[str, float]) -> None:
    plain, perishable = entry["plain"], entry["perishable"]
    print(f"\n{entry['lots']:,} lots and {entry['promises']:,} promises")
    print(f"{'':<28}{'Odoo':>10}{'Perish':>10}{'ratio':>8}{'limit':>8}")
    for label, base, ours, limit in (
        ("Enter and confirm, median", plain["median"], perishable["median"], ""),
        ("Enter and confirm, 95%", plain["p95"], perishable["p95"], 1.5),
        ("  with capacity on, 95%", plain["p95"], entry["capacity"]["p95"], 1.3),
        ("  and a batch to raise, 95%", plain["p95"], entry["made"]["p95"], ""),
        ("Stock report and board", screens["stock report"], screens["board"], 2),
    ):
        print(
            f"{label:<28}{base * 1000:>7.0f} ms{ours * 1000:>7.0f} ms{ours / base:>8.2f}{limit:>8}"
        )
    print(f"{'Queries':<28}{plain['queries']:>10.0f}{perishable['queries']:>10.0f}")
    print(f"{'Queries with capacity on':<38}{entry['capacity']['queries']:>10.0f}")
    print(f"{'Queries to raise a batch':<38}{entry['made']['queries']:>10.0f}")
    print(f"{'Queries with two lots':<38}{entry['queries_when_empty']:>10}")


if __name__ == "__main__":
    main()
