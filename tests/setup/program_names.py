"""Prints, as JSON, what `perish-solver` and `./dev` offer in a checkout or an unpacked release.

    python tests/setup/program_names.py SOURCE_FOLDER REQUESTS_FOLDER

It runs on a release too, so it imports only released names, and the parser of `./dev`.
"""

import json
import re
import sys
from pathlib import Path

SOURCE, REQUESTS = map(Path, sys.argv[1:3])
sys.path[0] = str(SOURCE)

import typer  # noqa: E402
from solver_sidecar.deadline import Deadline  # noqa: E402
from solver_sidecar.output.tables import tabulate  # noqa: E402
from solver_sidecar.worker import checked_result  # noqa: E402

from devtools import cli as dev  # noqa: E402
from solver_sidecar import cli, registry, service  # noqa: E402
from solver_sidecar.reading import parse_request  # noqa: E402

NO_HURRY = 86_400


def solver_commands(command, words):
    yield f"command {words}"
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for parameter in command.params:
        names = [f"#{arguments.index(parameter)}"] if parameter in arguments else parameter.opts
        yield from (f"command {words} {name}" for name in names)
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from solver_commands(subcommand, f"{words} {name}")


def dev_commands(parser, words):
    arguments = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        for name in action.option_strings or [f"#{arguments.index(action)}"]:
            yield f"command {words} {name}"
            yield from (f"command {words} {name} {choice}" for choice in action.choices or ())
        if isinstance(action.choices, dict):
            for name, subparser in action.choices.items():
                yield from dev_commands(subparser, f"{words} {name}")


def routes():
    for path, methods in service.create_app(None, None).openapi()["paths"].items():
        for method, operation in methods.items():
            route = f"route {method.upper()} {path}"
            yield route
            yield from (f"{route} {each['name']}" for each in operation.get("parameters", ()))


def mentions(kind, pattern, *globs):
    """Names that only the text of the source gives."""
    for glob in globs:
        for file in SOURCE.glob(glob):
            for name in re.findall(pattern, file.read_text("utf-8"), re.DOTALL):
                yield f"{kind} {name} in {glob.partition('/')[0]}"


def result_keys(value, path):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from result_keys(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from result_keys(inner, f"{path}[]")
    elif value is not None:
        yield f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"


def results(file):
    request, reported = parse_request(json.loads(file.read_bytes())), []
    registry.MODELS[request.model].search(request, Deadline.after(NO_HURRY), reported.append)
    result = checked_result(request, reported[-1])
    yield f"result {file.stem} is solved, in format {result['format']}"
    yield from result_keys(result, f"result {file.stem}")
    for table in tabulate(result):
        yield from (f"column {file.stem}/{table.name}.csv {name}" for name in table.columns)


def names():
    yield from solver_commands(typer.main.get_command(cli.app), "perish-solver")
    yield from dev_commands(dev._parser(), "./dev")
    yield from (f"command ./dev bench {file.stem}" for file in SOURCE.glob("bench/[!_]*.py"))
    yield from mentions("command", r'add_argument\(\s*"(--[\w-]+)"', "bench/**/*.py")
    yield from routes()
    code = ("solver_sidecar/**/*.py", "perish_atp/planning/**/*.py", "devtools/*.py", "docker/*.py")
    yield from mentions("variable", r'"((?:PERISH|ODOO|REQUESTS)_[A-Z_]+)"', *code)
    yield from mentions("variable", r"\$\{(\w+)", "docker-compose.yml")
    yield from mentions("metric", r'"(perish_\w+)",', "solver_sidecar/**/*.py")
    for file in REQUESTS.glob("*.json"):
        yield from results(file)


if __name__ == "__main__":
    schemas = {name: model.request.json_schema() for name, model in registry.MODELS.items()}
    print(json.dumps({"names": sorted(set(names())), "schemas": schemas}))
