"""Five weeks of a maker that sells by order line: the nightly plan beside two tuned rules."""

import argparse
import json
import math
import sys
from ast import literal_eval
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import fmean, stdev

from pydantic import ValidationError

from bench.support import season_baselines, season_nightly
from bench.support.columns import Columns
from bench.support.season_market import COUNTED, Market
from bench.support.season_nightly import Season, Setting
from bench.support.season_plant import Books
from solver_sidecar.network.params import PARAMS
from solver_sidecar.solving.parallel import gather

MARKETS = Path(__file__).parent / "markets"
SETTINGS = ("supply", "plan", "capacity")
COLUMNS = Columns(
    ["profit", "share", "±", "margin", "waste", "served", "lines", "setups", "changed", "seconds"],
    first_width=18,
    width=8,
)
LEGEND = """\
Means of {seasons} seasons, over the last four weeks of each. `share` is of the spreadsheet's
profit, with its standard error. `margin` is the profit on a unit of demand. `served` is by cost,
and `lines` by count. `changed` drafts and `seconds` are for a night. `expected` is what the plans
foresaw."""


def compare(
    name: str, market: Market, settings: Sequence[Setting], seeds: range, cores: int | None
) -> None:
    print()
    COLUMNS.heading(name)
    orders = [market.orders(seed) for seed in seeds]
    by_rule = {
        rule: [
            season_baselines.simulate(market, rule, market.levels[rule], each) for each in orders
        ]
        for rule in season_baselines.RULES
    }
    baseline = by_rule["spreadsheet"]
    for rule, books in by_rule.items():
        COLUMNS.row(rule.replace("_", "/"), _outcome(books, baseline))
    for setting in settings:
        seasons = gather(partial(season_nightly.simulate, market, setting), seeds, cores=cores)
        effort, expected = _nights(seasons)
        books = [season.books for season in seasons]
        COLUMNS.row(f"from {setting.promise_from}", _outcome(books, baseline) | effort)
        COLUMNS.row("  expected", expected)


def _outcome(books: Sequence[Books], baseline: Sequence[Books]) -> dict[str, str]:
    profit, usual = (fmean(each.profit for each in side) for side in (books, baseline))
    # The standard error of a ratio of paired means.
    residuals = [a.profit - b.profit * profit / usual for a, b in zip(books, baseline, strict=True)]
    error = stdev(residuals) / math.sqrt(len(books)) / abs(usual) if len(books) > 1 else 0
    return {
        "profit": f"{profit:,.0f}",
        "share": f"{profit / usual:.1%}",
        "±": f"{error:.1%}" if error > 1e-9 else "",
        "margin": f"{profit / fmean(each.demand for each in books):.3f}",
        "waste": f"{fmean(each.waste for each in books):.1%}",
        "served": f"{fmean(each.served for each in books):.1%}",
        "lines": f"{fmean(each.lines_served for each in books):.1%}",
        "setups": f"{fmean(each.setups for each in books):.1f}",
    }


def _nights(seasons: Sequence[Season]) -> tuple[dict[str, str], dict[str, str]]:
    sums: Counter[str] = Counter()
    for season in seasons:
        sums.update(season.nights)
    nights = len(seasons) * len(COUNTED)
    effort = {name: f"{sums[name] / nights:.1f}" for name in ("changed", "seconds")}
    return effort, {
        "margin": f"{sums['profit'] / sums['demand']:.3f}",
        "waste": f"{sums['wasted'] / (sums['wasted'] + sums['sold'] or 1):.1%}",
        "lines": f"{sums['lines_served'] / (sums['lines'] or 1):.1%}",
    }


def _load(path: Path, *, retune: bool) -> Market:
    """Levels that the file lacks are tuned. Only this repository's files are ever written."""
    market = Market.model_validate_json(path.read_bytes())
    for rule in season_baselines.RULES:
        if retune or rule not in market.levels:
            market.levels[rule] = season_baselines.tuned(market, rule)
    if retune and path.parent == MARKETS:
        path.write_text(_as_text(json.loads(path.read_bytes()) | {"levels": market.levels}))
    return market


def _as_text(document: dict[str, object]) -> str:
    """JSON with a line for each item, customer and rule."""

    def shown(value: object) -> str:
        if isinstance(value, list) and isinstance(value[0], dict):
            return "[\n    " + ",\n    ".join(map(json.dumps, value)) + "\n  ]"
        return json.dumps(value).replace(']], "', ']],\n    "')

    return "{\n" + ",\n".join(f'  "{key}": {shown(v)}' for key, v in document.items()) + "\n}\n"


def _override(text: str) -> tuple[str, object]:
    name, _, value = text.partition("=")
    if not hasattr(PARAMS, name):
        raise argparse.ArgumentTypeError(f"the solver has no parameter {name!r}")
    try:
        return name, literal_eval(value)
    except (SyntaxError, ValueError):
        raise argparse.ArgumentTypeError(f"{value!r} is not a Python literal") from None


def _parser(names: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="./dev bench season", description=__doc__)
    add = parser.add_argument
    add("markets", nargs="*", help=f"JSON files, or names; default: {', '.join(names)}")
    add(
        "--settings",
        nargs="*",
        choices=SETTINGS,
        default=["supply", "capacity"],
        help="what can be promised; default: supply capacity; with none, only the rules run",
    )
    add("--lot-choice", choices=("oldest", "freshest"), default="oldest")
    add("--seasons", type=int, default=8)
    add("--seed", type=int, default=1, help="of the first season")
    add("--cores", type=int, help="default: all")
    add("--retune", action="store_true", help="tune the rules again, and store their levels")
    add(
        "--set",
        type=_override,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="override one of solver_sidecar.network.params.PARAMS",
    )
    return parser


def main(argv: Sequence[str] = ()) -> None:
    own = {path.stem: path for path in sorted(MARKETS.glob("*.json"))}
    parser = _parser(list(own))
    arguments = parser.parse_args(argv)
    if arguments.seasons < 1 or arguments.seed < 0:
        parser.error("--seasons is at least 1, and --seed at least 0")
    markets = {}
    for path in (own.get(name, Path(name)) for name in arguments.markets or own):
        try:
            markets[path.stem] = _load(path, retune=arguments.retune)
        except (OSError, ValidationError) as error:
            parser.error(f"{path} is not a market: {error}")
    settings = [Setting(s, arguments.lot_choice, dict(arguments.set)) for s in arguments.settings]
    seeds = range(arguments.seed, arguments.seed + arguments.seasons)
    print(LEGEND.format(seasons=len(seeds)))
    for name, market in markets.items():
        compare(name, market, settings, seeds, arguments.cores)


if __name__ == "__main__":
    main(sys.argv[1:])
