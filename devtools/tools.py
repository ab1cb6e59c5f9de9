"""`./dev lint` and `./dev bench`: other programs, run in the environment."""

from collections.abc import Sequence

from devtools import addon, environment, state
from devtools.errors import DevError
from devtools.processes import Command
from devtools.state import ROOT

# import-linter takes no glob for its packages, so the bridges' contracts are written out.
_BRIDGE_CONTRACTS = """
[importlinter]
root_packages ={bridges}
include_external_packages = True

[importlinter:contract:imports]
name = A bridge reaches the addon through odoo.addons, and never the sidecar
type = forbidden
source_modules ={bridges}
forbidden_modules =
    perish_atp
    solver_sidecar

[importlinter:contract:cycles]
name = No import cycles in a bridge
type = acyclic_siblings
ancestors ={bridges}
"""


def lint() -> int:
    addons = [folder.name for folder in addon.folders()]
    imports = ["lint-imports", "--no-cache", "--no-logo"]
    linters = [
        ["ruff", "check", "."],
        ["ruff", "format", "--check", "."],
        ["mypy", "--python-version=3.10", *addons],  # The oldest that Odoo runs on.
        ["mypy", "solver_sidecar", "devtools", "bench"],
        ["pylint", *addons],
        imports,
    ]
    if bridges := "".join(f"\n    {bridge.name}" for bridge in addon.bridges()):
        contracts = state.folder("cache") / "bridge-contracts.ini"
        contracts.write_text(_BRIDGE_CONTRACTS.format(bridges=bridges))
        linters.append([*imports, str(contracts.relative_to(ROOT))])
    return _run_all(linters)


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
