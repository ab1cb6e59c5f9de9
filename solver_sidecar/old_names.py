"""Keeps the Python names of earlier releases working, from the table in `old_names.ini`.

The sidecar and the addon are installed apart, so each has a copy of this file. A test keeps the
two the same. `docs/compatibility.md` explains the table.
"""

import sys
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from configparser import ConfigParser
from functools import cache, partial, wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from operator import attrgetter
from pathlib import Path
from types import ModuleType
from typing import Any

PACKAGE = __name__.rpartition(".")[0]

Location = tuple[str, str]
"""A module, and a dotted name in it."""


class OldNames(MetaPathFinder, Loader):
    """An import hook. It serves moved modules, and adds old names to a module as that loads."""

    def __init__(self, table: ConfigParser) -> None:
        self.moves: dict[str, str] = {}
        # Each of these goes by the module as it is named today.
        self.names: dict[str, dict[str, Location]] = {}
        self.members: dict[str, list[tuple[str, str, str]]] = defaultdict(list)
        self.keywords: dict[str, dict[str, dict[str, str]]] = defaultdict(lambda: defaultdict(dict))
        for heading in table.sections():
            old, _, new = (f"{PACKAGE}.{name.strip()}" for name in heading.partition("->"))
            self.names.setdefault(old.rpartition(".")[0], {})
            if "->" in heading:
                self.moves[old] = new
            self._read_section(self.moves.get(old, old), dict(table[heading]))

    def _read_section(self, module: str, rows: dict[str, str]) -> None:
        def locate(old: str) -> Location:
            owner, _, member = old.partition(".")
            elsewhere, _, name = rows.get(owner, owner).rpartition(":")
            home = f"{PACKAGE}.{elsewhere}" if elsewhere else module
            return home, f"{name}.{rows.get(old, member)}" if member else name

        names = self.names.setdefault(module, {})
        for old, new in rows.items():
            name, _, keyword = old.removesuffix(")").partition("(")
            owner, _, member = name.partition(".")
            home, today = locate(name)
            self.names.setdefault(home, {})
            if keyword:
                self.keywords[home][today][keyword] = new
            elif member:
                self.members[home].append((locate(owner)[1], member, new))
            else:
                names[old] = home, today

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> Any:
        if name in self.moves:
            return ModuleSpec(name, self)
        if name not in self.names:
            return None
        spec: Any = PathFinder.find_spec(name, path)
        if not (spec and spec.origin):  # A package that is gone, or a module that was split up.
            return ModuleSpec(name, self, is_package=True)
        spec.loader.exec_module = partial(self._execute, spec.loader.exec_module)
        return spec

    def _execute(self, execute: Callable[[ModuleType], None], module: ModuleType) -> None:
        execute(module)
        self._add_old_names(module)

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        if old not in self.moves:
            self._add_old_names(module)
        else:
            _warn(old, self.moves[old])
            sys.modules[old] = import_module(self.moves[old])

    def _add_old_names(self, module: ModuleType) -> None:
        keywords = self.keywords[module.__name__]
        vars(module)["__getattr__"] = partial(self._look_up, module)
        aliased = set()
        for class_name, old, new in self.members[module.__name__]:
            owner, today = getattr(module, class_name), f"{class_name}.{new}"
            if not hasattr(owner, old):
                setattr(owner, old, _Member(f"{class_name}.{old}", new, keywords.get(today)))
            aliased.add(today)
            if new in getattr(owner, "__dataclass_fields__", getattr(owner, "_fields", ())):
                keywords[class_name][old] = new
        # What was renamed takes old keywords under its old name alone, so new callers pay nothing.
        for names in self.names.values():
            aliased.update(today for home, today in names.values() if home == module.__name__)
        for name, renamed in keywords.items():
            if name not in aliased or isinstance(attrgetter(name)(module), type):
                _accept_in_place(module, name, renamed)

    def _look_up(self, loaded: ModuleType, name: str) -> Any:
        module = loaded.__name__
        if name == "__all__":  # For `from module import *`.
            names = (*vars(loaded), *self.names[module])
            return [each for each in names if not each.startswith("_")]
        if moved := self.moves.get(f"{module}.{name}"):  # A module is an attribute of its package.
            _warn(f"{module}.{name}", moved)
            return import_module(moved)
        if name not in self.names[module]:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        home, today = self.names[module][name]
        _warn(f"{module}.{name}", f"{home}.{today}")
        found = attrgetter(today)(import_module(home))
        renamed = self.keywords[home].get(today)
        if renamed and not isinstance(found, type):
            return _old_function(module, name, found, **renamed)
        return found


class _Member:
    """The old name of a method, a field or an attribute."""

    def __init__(self, old: str, new: str, keywords: dict[str, str] | None) -> None:
        self._old, self._new, self._keywords = old, new, keywords

    def __get__(self, instance: object, owner: type) -> Any:
        found = getattr(owner if instance is None else instance, self._new)
        _warn(self._old, self._new)
        return _accepting(self._keywords, found) if self._keywords else found

    def __set__(self, instance: object, value: object) -> None:
        _warn(self._old, self._new)
        setattr(instance, self._new, value)

    def __delete__(self, instance: object) -> None:
        delattr(instance, self._new)


def _accept_in_place(module: ModuleType, name: str, renamed: dict[str, str]) -> None:
    found = attrgetter(name)(module)
    if isinstance(found, type):
        for method in ("__new__", "_replace") if issubclass(found, tuple) else ("__init__",):
            _accept_in_place(module, f"{name}.{method}", renamed)
        return
    class_name, _, name = name.rpartition(".")
    owner = getattr(module, class_name) if class_name else module
    function = vars(owner).get(name) or getattr(owner, name)
    if isinstance(function, classmethod | staticmethod):
        setattr(owner, name, type(function)(_accepting(renamed, function.__func__)))
    else:
        setattr(owner, name, _accepting(renamed, function))


@cache
def _old_function(module: str, name: str, function: Callable[..., Any], /, **renamed: str) -> Any:
    """Pickle looks a function up by its name, and must find the same object."""
    call = _accepting(renamed, function)
    call.__module__, call.__qualname__ = module, name
    return call


def _accepting(renamed: dict[str, str], function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        for old in keywords and keywords.keys() & renamed.keys():
            _warn(f"The argument {old} of {function.__name__}", renamed[old])
            keywords[renamed[old]] = keywords.pop(old)
        return function(*arguments, **keywords)

    vars(call)["old_keywords"] = renamed
    return call


def _warn(old: str, new: str) -> None:
    warnings.warn(f"{old} is deprecated; use {new}", DeprecationWarning, stacklevel=3)


def install() -> None:
    table = ConfigParser(delimiters="=", interpolation=None)
    vars(table)["optionxform"] = str
    table.read(Path(__file__).with_suffix(".ini"), encoding="utf-8")
    sys.meta_path.insert(0, hook := OldNames(table))
    hook.exec_module(sys.modules[PACKAGE])
