"""Examples, schemas, and results as tables and as CSV files."""

import csv
import json
import random
import subprocess
import sys
import tomllib
from functools import cache

import pytest
from jsonschema import Draft202012Validator
from typer.testing import CliRunner

from solver_sidecar.cli import app
from solver_sidecar.errors import BadInput
from solver_sidecar.formats.output.spreadsheet import CsvFolder
from solver_sidecar.formats.output.tables import tabulate
from solver_sidecar.registry import MODELS

from .mutations import mutate
from .replenishment_support import HEADER, terms
from .support import NO_HURRY, ROOT, example, solved
from .test_command import run

QUICK = {
    "promise": example(
        "promise",
        policy="oldest",
        compare=["freshest"],
        bids_at=1,
        forecast=[{"subtype": "fruit", "demand": [50] * 8}],
    ),
    "production": example("production", frozen={"periods": 5}),
    "replenishment": HEADER | {"runs": 1000} | terms([10, 20, 30]),
    "assortment": HEADER
    | {"runs": 1000, "products": [terms([10, 20], id="a"), terms([10, 20, 30], id="b")]},
    "procurement": {
        "format": 1,
        "model": "procurement",
        "periods": 2,
        "products": [{"id": "brie", "usable_periods": 2, "backlog_cost": 9, "demand": [3, 4]}],
        "materials": [{"id": "salt", "requirements": [1, 1]}],
    },
    "network": example("network"),
    "forecast": example("forecast", series=[{"id": "figs", "history": [4] * 7}]),
}


@cache
def saved(name):
    return json.dumps(solved(QUICK[name]))


def invoke(*arguments, given=None):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], input=given)


def rows_of(file, **dialect):
    with file.open(encoding="utf-8-sig", newline="") as lines:
        return list(csv.DictReader(lines, **dialect))


def promised(line, price=1):
    promises = [{"line": line, "price": price}]
    return json.dumps({"format": 1, "model": "promise", "status": "feasible", "promises": promises})


def test_the_version_is_that_of_the_package():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert invoke("--version").stdout == f"perish-solver {version}\n"


def test_the_command_starts_without_the_heavy_libraries():
    script = "import sys, solver_sidecar.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert not {"pyomo", "fastapi", "pandas", "numba", "rich.table"} & set(loaded)


@pytest.mark.parametrize("model", MODELS)
def test_the_printed_example_fits_the_printed_schema(model):
    schema = json.loads(invoke("schema", model).stdout)
    document = json.loads(invoke("example", model.upper()).stdout)
    Draft202012Validator.check_schema(schema)
    validator = Draft202012Validator(schema)
    validator.validate(document)
    for changes in ({"model": "other"}, {"format": 2}, {"colour": 1}, {"options": {"seed": -1}}):
        assert not validator.is_valid(document | changes)


def test_the_schema_allows_many_products_to_replenish():
    Draft202012Validator(json.loads(invoke("schema", "replenishment").stdout)).validate(
        QUICK["assortment"]
    )


def test_an_unknown_model_exits_with_2_and_lists_the_known():
    done = invoke("example", "routing")
    assert (done.exit_code, "forecast" in done.output) == (2, True)


@pytest.mark.parametrize(
    ("name", "table", "count", "last"),
    [
        ("promise", "comparison", 1, {"policy": "freshest", "objective": "2500"}),
        ("promise", "bid_curves", 4 * 33, {"lot": "day-8", "quantity": "140"}),
        (
            "production",
            "shortages",
            1,
            {"product": "crème brûlée", "subtype": "", "quantity": "60"},
        ),
        ("replenishment", "periods", 3, {"period": "3"}),
        ("assortment", "periods", 5, {"product": "b", "period": "3"}),
        ("assortment", "products", 2, {"product": "b", "runs": "1000"}),
        ("procurement", "unsourced", 1, {"material": "salt"}),
        ("procurement", "cost_quantiles", 21, {"percent": "100"}),
        ("forecast", "periods", 7, {"series": "figs", "period": "7", "mean": "4"}),
    ],
)
def test_a_saved_result_becomes_flat_tables(tmp_path, name, table, count, last):
    assert invoke("show", "-", "--csv", tmp_path, given=saved(name).encode("utf-16")).exit_code == 0
    rows = rows_of(tmp_path / f"{table}.csv")
    assert len(rows) == count
    assert rows[-1].items() >= last.items()
    summary = {row["figure"]: row["value"] for row in rows_of(tmp_path / "summary.csv")}
    assert float(summary["objective"]) == pytest.approx(json.loads(saved(name))["objective"])
    assert not any("[" in file.read_text("utf-8") for file in tmp_path.iterdir())
    assert table.replace("_", " ").capitalize() in invoke("show", "-", given=saved(name)).stdout


def test_solve_shows_tables_and_saves_csv(tmp_path):
    folder, document = tmp_path / "new" / "plan", example("promise", policy="oldest")
    document["options"] = {"time_limit": NO_HURRY}
    done = run("solve", "-", "--tables", "--rows", "1", "--csv", str(folder), document=document)
    lines = [line.split() for line in done.stdout.splitlines()]
    assert done.returncode == 0
    assert ["objective", "3,575"] in lines
    promises = rows_of(folder / "promises.csv")
    assert promises[0] == {"line": "A1", "lot": "day-5", "price": "8"}
    assert ["A1", "day-5", "8"] in lines
    assert f"and {len(promises) - 1} more" in done.stdout


def test_a_folder_that_cannot_be_made_is_named_before_the_search(tmp_path):
    (tmp_path / "file").touch()
    done = invoke("solve", "-", "--csv", tmp_path / "file", given=MODELS["promise"].example)
    assert done.exit_code == 2
    assert done.output.startswith("perish-solver: cannot write")


def test_text_in_a_table_stays_text():
    shown = invoke("show", "-", given=promised("[red]x[/] :pear: \x1b[2J\x9b\u202e\ud800")).stdout
    assert r"[red]x[/] :pear: \x1b[2J\x9b\u202e\ud800" in shown


@pytest.mark.parametrize(
    ("text", "written"),
    [
        *((text, f"'{text}") for text in ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "＝1", "\tx"]),
        ("a;=1+1", "a;'=1+1"),
        ('a,"=1', "a,'\"=1"),
        ("a\n@b", "a\n'@b"),
        ('day-1, "A"; é', 'day-1, "A"; é'),
    ],
)
def test_text_never_becomes_a_formula_and_numbers_stay_numbers(tmp_path, text, written):
    invoke("show", "-", "--csv", tmp_path, given=promised(text, -0.1 - 0.2))
    assert rows_of(tmp_path / "promises.csv") == [{"line": written, "price": "-0.3"}]


def test_csv_for_an_excel_with_decimal_commas(tmp_path):
    invoke("show", "-", "--csv", tmp_path, "--decimal-comma", given=promised("é 1.5", -1234.5))
    expected = "\ufeffline;price\r\né 1.5;-1234,5\r\n"
    assert (tmp_path / "promises.csv").read_bytes() == expected.encode()


def test_an_empty_list_empties_the_file_of_an_earlier_plan(tmp_path):
    result = json.loads(promised("A1"))
    for promises in (result["promises"], []):
        CsvFolder(tmp_path).save(tabulate(result | {"promises": promises}))
        assert len(rows_of(tmp_path / "promises.csv")) == len(promises)


@pytest.mark.parametrize("model", MODELS)
def test_a_result_with_no_plan_is_a_summary(model):
    [summary] = tabulate({"format": 1, "model": model, "status": "no_solution", "objective": None})
    assert ["status", "no_solution"] in summary.rows


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (MODELS["promise"].example, "this is not a result"),
        (promised("A1").replace("promises", "../promises"), "no result has such a list"),
        (promised("A1").replace('"promise"', '"forecast"'), "has been changed"),
    ],
    ids=["request", "path", "other model"],
)
def test_what_is_not_a_result_is_refused(tmp_path, given, message):
    done = invoke("show", "-", "--csv", tmp_path / "plan", given=given)
    assert (done.exit_code, message in done.output) == (2, True)
    assert not list(tmp_path.iterdir())


def test_a_result_is_not_taken_for_a_request():
    done = invoke("solve", "-", given=saved("promise"))
    assert (done.exit_code, "`perish-solver show` prints it" in done.output) == (2, True)


@pytest.mark.parametrize("name", QUICK)
def test_a_mutated_result_gives_plain_cells_or_bad_input(name):
    for seed in range(100):
        result = json.loads(saved(name))
        mutate(result, random.Random(seed), ["id", "products", "cost_interval"])
        try:
            cells = [cell for table in tabulate(result) for row in table.rows for cell in row]
        except BadInput as error:
            assert str(error).isprintable()
        else:
            assert all(isinstance(cell, str | int | float | None) for cell in cells)


def test_an_interval_that_is_null_gives_empty_cells():
    result = json.loads(saved("procurement")) | {"saving": None, "saving_interval": None}
    summary = dict(tabulate(result)[0].rows)
    assert (summary["saving_low"], summary["saving_high"]) == (None, None)
