"""The command line of `./dev`."""

import argparse
import os
import signal
from types import FrameType

from devtools import compat, demo, odoo_source, oldest, suites, tools, translation, wheels
from devtools.errors import DevError
from devtools.progress import say

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Interrupted(BaseException):
    """A signal asked `./dev` to stop. Unwinding the stack stops what it started."""

    def __init__(self, number: int) -> None:
        self.number = number


def main() -> int:
    options = _parser().parse_args()
    _handle_stop_signals()
    try:
        return _dispatch(options)
    except DevError as error:
        say(f"error: {error}")
    except OSError as error:
        say(f"error: {error}. Put that right, then run this again.")
    except Interrupted as interruption:
        say("\nStopped.")
        # Being stopped is how the demo ends; anything else was cut short.
        return 0 if options.command == "demo" else 128 + interruption.number
    return 1


def _dispatch(options: argparse.Namespace) -> int:
    if home := odoo_source.given():
        os.environ["ODOO_HOME"] = str(home)  # Children start in another folder.
    match options.command:
        case "demo":
            demo.run(options.port, options.fresh)
        case "test":
            return suites.run(options.suite, options.filters)
        case "compat":
            return compat.run(options.modules)
        case "oldest":
            return oldest.run(options.part, options.filters, options.python)
        case "bench":
            return tools.bench(options.name, options.arguments)
        case "build":
            return wheels.run()
        case "translate":
            return translation.run()
    return tools.lint()


def _handle_stop_signals() -> None:
    def interrupt(number: int, _frame: FrameType | None) -> None:
        # A second Ctrl-C must not cut the clean-up short.
        for later in _STOP_SIGNALS:
            signal.signal(later, signal.SIG_IGN)
        raise Interrupted(number)

    under_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    for number in _STOP_SIGNALS:
        if not (number == signal.SIGHUP and under_nohup):
            signal.signal(number, interrupt)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="./dev", description="Each command sets up what it needs, in the folder .dev."
    )
    commands = parser.add_subparsers(dest="command", required=True)

    serve = commands.add_parser("demo", help="serve Odoo, the sidecar and a demo company")
    serve.add_argument("--port", type=_port, default=8069, help="Odoo's port (default: 8069)")
    serve.add_argument("--fresh", action="store_true", help="discard the demo's data first")

    test = commands.add_parser("test", help="run all suites less their slow tests, or one whole")
    test.add_argument("suite", nargs="?", choices=suites.SUITES)
    test.add_argument(
        "filters",
        nargs=argparse.REMAINDER,
        help="for addon and apps: test_file.py, TestClass, TestClass.test_method or test_method; "
        "for the others: pytest's arguments",
    )

    compare = commands.add_parser("compat", help="run Odoo's own tests with the addon installed")
    compare.add_argument(
        "modules",
        nargs="*",
        default=compat.MODULES,
        metavar="MODULE",
        help="or MODULE/test_file.py, or MODULE:TestClass.test_method "
        f"(default: {' '.join(compat.MODULES)})",
    )

    old = commands.add_parser("oldest", help="test on the oldest Python and libraries allowed")
    old.add_argument("--python", choices=oldest.ODOO_PYTHONS, default="3.10", help="Odoo's Python")
    old.add_argument("part", nargs="?", choices=oldest.PARTS)
    old.add_argument("filters", nargs="*", help="for addon: as in `test addon`")

    commands.add_parser("lint", help="run ruff, mypy, import-linter and pylint-odoo")
    commands.add_parser("build", help="build the sidecar's and the addons' wheels, into dist")
    commands.add_parser("translate", help="export the addon's strings and list those untranslated")

    bench = commands.add_parser("bench", help="run every benchmark, or bench/NAME.py")
    bench.add_argument("name", nargs="?", metavar="NAME")
    bench.add_argument("arguments", nargs=argparse.REMAINDER, help="passed to the benchmark")
    return parser


def _port(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port number from 1 to 65535")
    return int(text)
