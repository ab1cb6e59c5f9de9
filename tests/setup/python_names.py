"""Prints the Python names and arguments of a release that the working tree no longer offers.

    python tests/setup/python_names.py RELEASE_FOLDER PACKAGE [ODOO_SOURCE]

The release is only parsed. The working tree is imported, as a program would import it.
"""

import ast
import inspect
import sys
import warnings
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[2]
KEYWORD_ONLY = inspect.Parameter.KEYWORD_ONLY


def definitions(body):
    """The public names that a module or a class binds, other than by importing."""
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            found = [node.name]
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            found = [n.id for t in targets for n in ast.walk(t) if isinstance(n, ast.Name)]
        else:
            continue
        is_type_variable = ast.unparse(getattr(node, "value", None) or node).startswith("TypeVar(")
        if not is_type_variable:
            yield from ((name, node) for name in found if name[0] != "_" and name != "log")


def attributes(class_node):
    return {
        node.attr
        for node in ast.walk(class_node)
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and ast.unparse(node.value) == "self"
        and node.attr[0] != "_"
    }


def has_member(kind, name):
    for base in kind.__mro__:
        if name in vars(base) or name in vars(base).get("__annotations__", {}):
            return True
        if "perish_atp" in base.__module__ or base.__module__.startswith(("solver_", "devtools")):
            [node] = ast.parse(inspect.getsource(base)).body
            if name in attributes(node):
                return True
    return False


def lost_arguments(label, positional, keyword_only, function):
    """An old call must bind as it did, by position and by keyword."""
    if not (inspect.isfunction(function) or inspect.ismethod(function)):
        return
    renamed = getattr(function, "old_keywords", {})
    today = inspect.signature(function).parameters
    by_position = [name for name in today if today[name].kind < inspect.Parameter.VAR_POSITIONAL]
    by_position = [name for name in by_position if name not in ("self", "cls", "_cls")]
    positional = [name for name in positional if name not in ("self", "cls")]
    for place, name in enumerate(positional):
        now = by_position[place] if place < len(by_position) else "nothing"
        if renamed.get(name, name) != now and name[0] != "_":
            yield f"{label}({name}): in its place is {now}"
    keywords = {renamed.get(name, name) for name in keyword_only}
    yield from (f"{label}({name}) is gone" for name in sorted(keywords - today.keys()))
    added = by_position[len(positional) :] + [n for n in today if today[n].kind == KEYWORD_ONLY]
    for name in added:
        if name not in keywords and today[name].default is inspect.Parameter.empty:
            yield f"{label} now requires {name}"


def lost_in_function(label, node, function):
    arguments = node.args
    positional = [each.arg for each in (*arguments.posonlyargs, *arguments.args)]
    yield from lost_arguments(label, positional, [a.arg for a in arguments.kwonlyargs], function)


def lost_in_class(label, node, kind):
    members = dict(definitions(node.body))
    for name in sorted(members.keys() | attributes(node)):
        if not has_member(kind, name):
            yield f"{label}.{name} is gone"
        elif isinstance(members.get(name), ast.FunctionDef | ast.AsyncFunctionDef):
            yield from lost_in_function(f"{label}.{name}", members[name], getattr(kind, name, None))
    for method in node.body:
        if isinstance(method, ast.FunctionDef) and method.name == "__init__":
            yield from lost_in_function(label, method, kind.__init__)
    marks = " ".join(map(ast.unparse, (*node.decorator_list, *node.bases)))
    if ("dataclass" in marks and not node.bases) or "NamedTuple" in marks:
        fields = [
            field.target.id
            for field in node.body
            if isinstance(field, ast.AnnAssign) and "init=False" not in ast.unparse(field)
        ]
        constructor = kind.__new__ if issubclass(kind, tuple) else kind.__init__
        yield from lost_arguments(label, fields, [], constructor)


def lost_in_module(name, label, source):
    try:
        module = import_module(name)
    except ImportError as error:
        yield f"{label}: {error}"
        return
    for old, node in definitions(ast.parse(source).body):
        try:
            found = getattr(module, old)
        except AttributeError:
            yield f"{label}:{old} is gone"
            continue
        if inspect.ismodule(found):
            yield f"{label}:{old} is now a module"
        if "kernel" in label:
            continue  # Compiled code passes raw arrays around, so only its names are held.
        if isinstance(node, ast.ClassDef):
            yield from lost_in_class(f"{label}:{old}", node, found)
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            yield from lost_in_function(f"{label}:{old}", node, found)


def importable(package, odoo=None):
    """Put the working tree on the path, and return the package's full name."""
    warnings.simplefilter("ignore", DeprecationWarning)
    sys.path[0] = str(ROOT)
    if not odoo:
        return package
    sys.path.insert(0, odoo)
    import_module("odoo.init")
    addons = import_module("odoo.addons")
    addons.__path__ = [*addons.__path__, str(Path(odoo) / "addons"), str(ROOT)]
    return f"odoo.addons.{package}"


def main(release, package, odoo=None):
    prefix = importable(package, odoo)
    folder = Path(release) / package
    for path in sorted(folder.rglob("*.py")):
        parts = [p for p in path.relative_to(folder).with_suffix("").parts if p != "__init__"]
        if not {"tests", "__main__", "__manifest__"}.intersection(parts):
            name, label = ".".join([prefix, *parts]), ".".join(parts) or package
            for loss in lost_in_module(name, label, path.read_bytes()):
                print(loss)


if __name__ == "__main__":
    main(*sys.argv[1:])
