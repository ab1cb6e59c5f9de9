"""The `perish-solver` command."""

import json
import os
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from solver_sidecar import __version__
from solver_sidecar.errors import BadInput, SolveFailed
from solver_sidecar.formats.decoding import read_file
from solver_sidecar.formats.output.spreadsheet import CsvFolder
from solver_sidecar.formats.output.tables import tabulate
from solver_sidecar.formats.schema import Request
from solver_sidecar.reading import read_json, read_request
from solver_sidecar.registry import MODELS
from solver_sidecar.service.settings import Settings
from solver_sidecar.solving import kernel_cache
from solver_sidecar.workers import kernels, supervisor
from solver_sidecar.workers.worker import Result

NO_PLAN = 1
BAD_INPUT = 2
ROWS_SHOWN = 50
JSON_SCHEMA = "https://json-schema.org/draft/2020-12/schema"

ModelName = StrEnum("ModelName", list(MODELS))  # type: ignore[misc]
ModelArgument = Annotated[ModelName, typer.Argument(case_sensitive=False, help="The model.")]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The file's code page, such as cp1250.")
]
Csv = Annotated[
    Path | None, typer.Option(metavar="FOLDER", help="Save the result there, a CSV file a table.")
]
DecimalComma = Annotated[
    bool, typer.Option("--decimal-comma", help="Write CSV with semicolons and decimal commas.")
]
Rows = Annotated[int, typer.Option(min=1, metavar="N", help="The most rows shown of a table.")]

app = typer.Typer(
    help="Order promising and production planning for perishable goods.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"perish-solver {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def solve(
    file: Annotated[Path, typer.Argument(help="A JSON request, or - for standard input.")],
    tables: Annotated[bool, typer.Option("--tables", help="Show tables, not JSON.")] = False,
    rows: Rows = ROWS_SHOWN,
    csv: Csv = None,
    decimal_comma: DecimalComma = False,
    encoding: Encoding = None,
) -> None:
    """Solve a request: the result goes to standard output, progress to standard error."""
    started = time.monotonic()
    with _exit_on_error():
        folder = _csv_folder(csv, decimal_comma)
        request = read_request(read_file(file), encoding=encoding)
        if folder:
            folder.make()  # Better to fail now than after the search.
        result = _solve(request, started)
        if tables:
            _show_tables(result, rows)
        else:
            typer.echo(json.dumps(result, indent=2, allow_nan=False))
        if folder:
            folder.save(tabulate(result))
    if result["objective"] is None:
        _fail("no plan was found in time; raise options.time_limit", NO_PLAN)


@app.command()
def show(
    file: Annotated[Path, typer.Argument(help="A saved result, or - for standard input.")],
    rows: Rows = ROWS_SHOWN,
    csv: Csv = None,
    decimal_comma: DecimalComma = False,
    encoding: Encoding = None,
) -> None:
    """Show a saved result as tables, or save it as CSV files."""
    with _exit_on_error():
        folder = _csv_folder(csv, decimal_comma)
        result = read_json(read_file(file), encoding=encoding)
        if folder:
            folder.save(tabulate(result))
        else:
            _show_tables(result, rows)


@app.command()
def schema(model: ModelArgument) -> None:
    """Print the JSON Schema of a model's request."""
    described = {"$schema": JSON_SCHEMA} | MODELS[model].request.json_schema()
    typer.echo(json.dumps(described, indent=2))


@app.command()
def example(model: ModelArgument) -> None:
    """Print a small request for a model."""
    typer.echo(MODELS[model].example, nl=False)


@app.command()
def serve(
    host: Annotated[str, typer.Option(envvar="PERISH_HOST", help="Address to listen on.")] = (
        "127.0.0.1"
    ),
    port: Annotated[
        int, typer.Option(envvar="PERISH_PORT", min=0, max=65535, help="Port to listen on.")
    ] = 8070,
) -> None:
    """Take runs from Odoo over HTTP, and deliver their results to it."""
    # Imported here, because `solve` and every worker would otherwise wait for FastAPI to load.
    from solver_sidecar.service import app

    with _exit_on_error():
        app.serve(Settings.read(os.environ), host, port)


@app.command("compile")
def compile_kernels() -> None:
    """Compile the heuristics now, so that no run has to wait for that."""
    for model in kernels.MODELS_WITH_KERNELS:
        kernels.compile_kernels(model)


def _solve(request: Request, started: float) -> Result:
    """Only the search knows whether it needs a kernel. If that is not compiled, it starts over."""
    with suppress(kernel_cache.NotCompiled), kernel_cache.required():
        return supervisor.solve(request, started=started, on_progress=_show_progress)
    typer.echo("Compiling the heuristic, once. The time limit then starts again.", err=True)
    with closing(kernels.Compilation([request.model])) as compilation:
        compilation.wait(request.model)
    return supervisor.solve(request, on_progress=_show_progress)


def _csv_folder(path: Path | None, decimal_comma: bool) -> CsvFolder | None:
    if decimal_comma and path is None:
        raise BadInput("--decimal-comma applies to CSV files; add --csv FOLDER")
    return None if path is None else CsvFolder(path, decimal_comma)


def _show_tables(result: object, max_rows: int) -> None:
    # Imported here, because every other command and every worker would wait for Rich to load.
    from solver_sidecar.formats.output import terminal

    terminal.show(tabulate(result), max_rows)


def _show_progress(result: Result) -> None:
    bound = "" if result["bound"] is None else f"  bound {result['bound']:,.2f}"
    typer.echo(f"{result['seconds']:6.1f} s  objective {result['objective']:,.2f}{bound}", err=True)


@contextmanager
def _exit_on_error() -> Iterator[None]:
    try:
        yield
    except BadInput as error:
        _fail(error, BAD_INPUT)
    except SolveFailed as error:
        _fail(error, NO_PLAN)


def _fail(cause: object, exit_code: int) -> NoReturn:
    typer.echo(f"perish-solver: {cause}", err=True)
    raise typer.Exit(exit_code)


def main() -> None:
    app(prog_name="perish-solver")
