"""The import hook that serves old names, on a small package with a table of its own.

`tests/setup/test_old_names.py` checks the real tables.
"""

import dataclasses
import pickle
import shutil
import sys
from importlib import import_module
from unittest import mock

import pytest

from solver_sidecar import old_names

pytestmark = pytest.mark.filterwarnings("error")

FILES = {
    "__init__.py": "from orchard import old_names\nold_names.install()",
    "old_names.ini": """
[basket -> crate]
Basket = Crate
Basket.load = weight
Basket.fill = add
Basket.fill(more) = quantity
Basket.of(load) = weight
Tag.text = name
heft = weigh
heft(basket) = crate
pack(most) = upper
TARE = scale:PARAMS.tare

[scale]
weigh(basket) = crate

[shed]
Basket = crate:Crate
""",
    "crate.py": """
from dataclasses import dataclass, field
from typing import NamedTuple

@dataclass
class Crate:
    weight: int = field(default_factory=int)

    def add(self, quantity):
        return self.weight + quantity

    @classmethod
    def of(cls, weight):
        return cls(weight)

class Tag(NamedTuple):
    name: str

def weigh(crate):
    return crate.weight

def pack(upper):
    return upper
""",
    "scale.py": """
class PARAMS:
    tare = 2

def weigh(crate):
    return crate.weight + PARAMS.tare
""",
}


@pytest.fixture(autouse=True)
def _orchard(tmp_path, monkeypatch):
    package = tmp_path / "orchard"
    package.mkdir()
    shutil.copy(old_names.__file__, package)
    for name, text in FILES.items():
        (package / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    yield
    for name in [name for name in sys.modules if name.partition(".")[0] == "orchard"]:
        del sys.modules[name]


def run(program):
    code = compile(f"from orchard import crate, scale\n{program}", "caller.py", "exec")
    exec(code, {"__name__": "caller", "dataclasses": dataclasses})


@pytest.mark.parametrize(
    ("program", "new_names"),
    [
        ("import orchard.basket; assert orchard.basket is crate", ["orchard.crate"]),
        ("from orchard import basket; assert basket is crate", ["orchard.crate"]),
        ("import orchard; assert orchard.basket is crate", ["orchard.crate"]),
        ("from orchard.basket import pack; assert pack is crate.pack", ["orchard.crate"]),
        ("from orchard.basket import Basket", ["orchard.crate", "orchard.crate.Crate"]),
        ("assert crate.Basket is crate.Crate", ["orchard.crate.Crate"]),
        ("from orchard.shed import Basket; assert Basket is crate.Crate", ["orchard.crate.Crate"]),
        ("assert crate.TARE == 2", ["orchard.scale.PARAMS.tare"]),
        ("assert crate.Crate(3).load == 3", ["weight"]),
        ("box = crate.Crate(); box.load = 3; assert box.weight == 3", ["weight"]),
        ("assert crate.Crate(load=3).weight == 3", ["weight"]),
        ("assert crate.Crate.of(load=3).weight == 3", ["weight"]),
        ("assert crate.Crate(3).fill(more=1) == 4", ["add", "quantity"]),
        ("assert crate.Tag(text='A').name == 'A'", ["name"]),
        ("assert crate.Tag('A')._replace(text='B').name == 'B'", ["name"]),
        ("assert crate.pack(most=5) == 5", ["upper"]),
        ("assert crate.heft(basket=crate.Crate(3)) == 3", ["orchard.crate.weigh", "crate"]),
        ("assert scale.weigh(basket=crate.Crate(3)) == 5", ["crate"]),
    ],
)
def test_an_old_name_works_and_warns_its_caller_of_the_new_one(program, new_names):
    with pytest.warns(DeprecationWarning) as caught:
        run(program)
    # Python looks a package's name up twice.
    said = dict.fromkeys(str(each.message).partition(" is deprecated; use ")[2] for each in caught)
    assert list(said) == new_names
    assert {(each.filename, each.lineno) for each in caught} == {("caller.py", 2)}


def test_new_names_give_no_warning():
    run(
        "box = crate.Crate.of(weight=3); box.weight = box.add(quantity=1)\n"
        "assert crate.weigh(crate=box) == crate.pack(upper=4) == scale.weigh(crate=box) - 2\n"
        "assert crate.Tag(name='A')._replace(name='B') == ('B',)"
    )


def test_a_star_import_gives_old_and_new_names():
    with pytest.warns(DeprecationWarning):
        run("from orchard.basket import *; assert Basket is Crate and TARE == pack(2)")


def test_a_dataclass_is_copied_with_an_old_field():
    with pytest.warns(DeprecationWarning, match="use weight"):
        run("assert dataclasses.replace(crate.Crate(1), load=3).weight == 3")


def test_an_old_member_can_be_patched():
    box = import_module("orchard.crate").Crate(1)
    with pytest.warns(DeprecationWarning), mock.patch.object(box, "load", 3):
        assert box.weight == 3
    assert box.weight == 1


def test_what_is_found_by_an_old_name_can_be_pickled():
    crate = import_module("orchard.crate")
    with pytest.warns(DeprecationWarning):
        assert pickle.loads(b"corchard.basket\nBasket\n.") is crate.Crate
        sent = (crate.Basket(3), crate.Tag(text="A"), crate.pack, crate.heft)
        assert pickle.loads(pickle.dumps(sent)) == sent


@pytest.mark.parametrize(
    ("program", "error", "message"),
    [
        ("import orchard.cellar", ModuleNotFoundError, "orchard.cellar"),
        ("crate.Barrel", AttributeError, "has no attribute 'Barrel'"),
        ("crate.pack(least=1)", TypeError, "least"),
    ],
)
def test_an_unknown_name_is_an_error(program, error, message):
    with pytest.raises(error, match=message):
        run(program)
