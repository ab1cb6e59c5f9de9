"""`./dev lint` and `./dev bench`: other programs, run in the environment."""

from collections.abc import Sequence

from devtools import environment
from devtools.errors import DevError
from devtools.processes import Command
from devtools.state import ROOT

_LINTERS = (
    ["ruff", "check", "."],
    ["ruff", "format", "--check", "."],
    ["mypy"],
    ["lint-imports", "--no-cache", "--no-logo"],
    ["pylint", "perish_atp"],
)


def lint() -> int:
    return _run_all(_LINTERS)


def bench(name: str | None, arguments: Sequence[str]) -> int:
    known = sorted(path.stem for path in (ROOT / "bench").glob("[!_]*.py"))
    if not known:
        raise DevError("There are no benchmarks", "Add one as bench/NAME.py.")
    if name is not None and name not in known:
        raise DevError(f"There is no benchmark {name!r}", f"Choose from: {', '.join(known)}.")
    chosen = [name] if name else known
    return _run_all([["python", "-m", f"bench.{each}", *arguments] for each in chosen])


def _run_all(commands: Sequence[Sequence[str]]) -> int:
    """Run each of the environment's programs with its arguments, going on after a failure."""
    environment.ensure()
    failed = False
    for program, *arguments in commands:
        print(f"== {' '.join([program, *arguments])} ==", flush=True)
        words = [str(environment.BIN / program), *arguments]
        failed |= Command(words, variables=environment.activated()).run() != 0
    return int(failed)
