"""Requests past a limit are refused at once, and real ones are far from any."""

import json
import re
import resource
import subprocess

import pytest

from bench.support import procurement_requests, production_requests, replenishment_products
from bench.support.promise_requests import Month
from solver_sidecar.errors import BadInput
from solver_sidecar.formats import limits
from solver_sidecar.reading import parse_request, read_request
from solver_sidecar.registry import MODELS

from .replenishment_support import HEADER, terms
from .support import HANG_SECONDS, ROOT, example, plant, product
from .test_command import COMMAND

ALL = {name: limit for name, limit in vars(limits).items() if isinstance(limit, limits.Limit)}
MEMORY_CAP = 400 * 2**20


def many(count, **fields):
    return [{"id": str(number)} | fields for number in range(count)]


def promise(lots, lines, harvested=1, **fields):
    lot = {"subtype": "fruit", "quantity": 1, "harvested": harvested, "available": harvested}
    orders = [
        {"id": line["id"], "placed": number, "lines": [line]}
        for number, line in enumerate(many(lines, subtype="fruit", quantity=1, due=2))
    ]
    return example("promise", lots=many(lots, **lot), orders=orders, **fields)


def production(products, periods, scenarios=1, **fields):
    goods = [product(str(number), **fields) for number in range(products)]
    return plant([1] * periods, *goods, scenarios=[{}] * scenarios)


def procurement(periods, products=0, materials=0, suppliers=0, life=3):
    return {
        "format": 1,
        "model": "procurement",
        "periods": periods,
        "products": many(products, usable_periods=life, backlog_cost=1),
        "materials": many(materials),
        "suppliers": many(suppliers),
    }


def replenishment(products, periods, **fields):
    fields = terms([1] * periods, **fields) | {"demand": demand(periods)}
    return HEADER | {"products": many(products, **fields)}


def demand(periods):
    return {"mean": [1] * periods, "distribution": "poisson"}


def forecast(series, horizon):
    return example("forecast", horizon=horizon, series=many(series, history=[]))


FRUIT_FORECAST = [{"subtype": "fruit", "demand": [1]}]
MULTIPLIED = {
    "OFFERS": (lambda: promise(2000, 2501), 5_002_000),
    "NIGHTLY_BIDS": (lambda: promise(5000, 4001, 9, compare=["best_profit"]), 20_005_000),
    "APPRAISED_LOTS": (lambda: promise(2001, 0, bids_at=1, forecast=FRUIT_FORECAST), 2001),
    "SETUPS": (lambda: production(501, 1000), 501_000),
    "STOCK_POSITIONS": (lambda: production(400, 1000, 1000, usable_periods=500), 200 * 10**9),
    "FIRM_CLAIMS": (
        lambda: production(1, 1000, 11, firm_demand=[{"period": 1, "quantity": 1}] * 1000),
        11_000_000,
    ),
    "REVIEWS": (lambda: replenishment(2001, 1000), 2_001_000),
    "STOCK_FIGURES": (
        lambda: replenishment(30, 1000, usable_periods=20_000, initial_age=9999),
        300_000_000,
    ),
    "DEMANDS": (lambda: procurement(400, products=251), 100_400),
    "ORDER_DAYS": (lambda: procurement(400, suppliers=51), 20_400),
    "PURCHASES": (lambda: procurement(10, materials=1001, suppliers=2000), 20_020_000),
    "SUPPLY_LINKS": (lambda: procurement(400, materials=5000), 800_000_000),
    "FLOWS": (lambda: procurement(400, products=100, life=400), 128_000_000),
    "ESTIMATES": (lambda: forecast(5001, 1000), 5_001_000),
}


def refusal(read, given):
    with pytest.raises(BadInput) as caught:
        read(given)
    return str(caught.value)


@pytest.mark.parametrize("name", MULTIPLIED)
def test_counts_that_multiply_to_too_much_are_refused(name):
    build, figure = MULTIPLIED[name]
    assert refusal(parse_request, build()) == ALL[name].refusal(figure)


def test_lots_that_are_out_of_date_do_not_count_as_offers():
    assert len(parse_request(promise(2000, 2501, harvested=-4)).lots) == 2000


@pytest.mark.parametrize(
    ("model", "field", "value", "message"),
    [
        ("production", "periods", 10**7, "10,000,000 periods are more than the limit of 1,000"),
        ("production", "scenarios", [0] * 1001, "1,001 scenarios are more than the limit of 1,000"),
        ("production", "lines", [0] * 201, "201 production lines are more than the limit of 200"),
        ("procurement", "periods", 401, "401 periods of procurement are more than the limit"),
        ("forecast", "horizon", 1001, "1,001 periods are more than the limit of 1,000; plan fewer"),
        ("replenishment", "supply", [0] * 2001, "2,001 rows of stock or supply"),
        ("promise", "orders", [{"Lines": [0] * 1000}] * 251, "251,000 order lines are more"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_count_is_refused_before_its_rows_are_read(model, field, value, message):
    found = refusal(parse_request, example(model, **{field: value}))
    assert found.startswith(f"{field}: {message}")


def test_a_limit_itself_is_allowed():
    assert parse_request(production(500, 1000)).periods == 1000


def lists_in(schema):
    if isinstance(schema, dict):
        yield from [schema] * (schema.get("type") == "array")
        schema = list(schema.values())
    if isinstance(schema, list):
        for part in schema:
            yield from lists_in(part)


@pytest.mark.parametrize("model", MODELS)
def test_every_list_has_a_limit(model):
    lists = list(lists_in(MODELS[model].request.json_schema()))
    assert lists
    assert [each for each in lists if "maxItems" not in each] == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[" * 17 + "]" * 17, "at least 17 levels of nested objects and lists are more than the"),
        ('{"a":' * 100_000, "at least 17 levels"),
        ("[" * 16 + "]" * 16, "should be an object"),
        (json.dumps(dict.fromkeys(range(10_001))), "10,001 fields in one object"),
    ],
    ids=["deep", "deeper than Python goes", "deep enough", "wide"],
)
def test_the_shape_of_the_json_is_limited(text, message):
    assert message in refusal(read_request, text.encode())


@pytest.mark.parametrize(
    "build",
    [
        lambda: Month(lines=100_000).request() | {"compare": ["best_profit"], "bids_at": 1},
        lambda: production_requests.Plant(80, 4, 366, 5).request(),
        lambda: replenishment_products.request(
            [replenishment_products.catalogue_item(n, (3, 60), 366) for n in range(500)], 60
        ),
        lambda: procurement_requests.large(50, 100, 20, 12),
        lambda: procurement_requests.dairy(80, 366),
        lambda: forecast(5000, 366),
    ],
    ids=["promise", "production", "replenishment", "procurement", "dairy", "forecast"],
)
def test_the_largest_real_requests_are_within_the_limits(build):
    document = build()
    assert read_request(json.dumps(document).encode()).model == document["model"]


def refusal_under_a_memory_cap(file="-", **source):
    done = subprocess.run(
        [*COMMAND, "solve", str(file)],
        cwd=ROOT,
        capture_output=True,
        timeout=HANG_SECONDS,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP)),
        **source,
    )
    assert (done.returncode, done.stdout) == (2, b""), done.stderr
    return done.stderr.decode().removeprefix("perish-solver: ")


@pytest.mark.parametrize(
    "name", ["OFFERS", "STOCK_POSITIONS", "STOCK_FIGURES", "SUPPLY_LINKS", "ESTIMATES"]
)
def test_the_command_refuses_a_huge_model_in_little_memory(name):
    build, figure = MULTIPLIED[name]
    message = refusal_under_a_memory_cap(input=json.dumps(build()).encode())
    assert message == f"{ALL[name].refusal(figure)}\n"


@pytest.mark.parametrize(
    ("item", "count", "message"),
    [
        (b"[],", 20_000_000, "20,000,001 objects and lists"),
        (b"0.5,", 16_000_000, "16,000,001 names and values"),
    ],
)
def test_the_command_refuses_millions_of_tiny_values_in_little_memory(item, count, message):
    assert refusal_under_a_memory_cap(input=b"[" + item * count + b"0]").startswith(message)


def test_a_million_bad_values_are_one_error():
    series = many(1000, history=["x"] * 1000)
    message = refusal_under_a_memory_cap(
        input=json.dumps(example("forecast", series=series)).encode()
    )
    assert message == 'series[0].history[0]: should be a number (got "x")\n'


def test_a_huge_file_or_input_is_not_read_whole(tmp_path):
    file = tmp_path / "sparse.json"
    with file.open("wb") as stream:
        stream.truncate(2**31)
    assert refusal_under_a_memory_cap(file).startswith("2,147,483,648 bytes are more than the")
    with file.open("rb") as stream:
        assert refusal_under_a_memory_cap(stdin=stream).startswith("at least 67,108,865 bytes")


def test_the_manual_states_every_limit():
    manual = (ROOT / "docs" / "requests.md").read_text().partition("## Limits")[2]
    stated = re.findall(r"^\|[^|]*\| (.+?) \| ([\d,]+) \|$", manual, re.MULTILINE)
    assert {(what.lower(), maximum) for what, maximum in stated} == {
        (limit.what, f"{limit.maximum:,}") for limit in ALL.values()
    }
