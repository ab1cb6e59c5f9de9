"""HiGHS without Pyomo, for programs that are too many or too large to be built through it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import highspy

from solver_sidecar.errors import SolveFailed


def new_solver(**options: Any) -> highspy.Highs:
    highs = highspy.Highs()
    # HiGHS finds nothing once the number of threads changes within a process.
    set_options(highs, output_flag=False, threads=1, **options)
    return highs


def set_options(highs: highspy.Highs, **options: Any) -> None:
    for name, value in options.items():
        highs.setOptionValue(name, value)


@contextmanager
def subscribed(event: Any, callback: Callable[[Any], None]) -> Iterator[None]:
    """An exception in a callback ends the solve, but HiGHS drops it. This raises it afterwards."""
    errors: list[Exception] = []

    def call(data: Any) -> None:
        try:
            callback(data)
        except Exception as error:
            errors.append(error)
            raise

    event.subscribe(call)
    yield
    event.clear()
    if errors:
        raise errors[0]


def require_accepted(status: highspy.HighsStatus) -> None:
    """HiGHS would go on without the rows that it refused, and report a wrong optimum."""
    if status == highspy.HighsStatus.kError:
        raise SolveFailed("The request's figures differ too much in size to be solved.")
