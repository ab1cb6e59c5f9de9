"""HiGHS without Pyomo, for programs that are too many or too large to be built through it."""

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


def require_accepted(status: highspy.HighsStatus) -> None:
    """HiGHS would go on without the rows that it refused, and report a wrong optimum."""
    if status == highspy.HighsStatus.kError:
        raise SolveFailed("The request's figures differ too much in size to be solved.")
