"""The solver behind Perish ATP: one JSON request in, one checked JSON result out.

`reading` turns bytes into a request, and `registry` finds the model that it names. `workers`
run that model's search and checker in a process of their own, under a deadline. `cli` and
`service` are the two ways in.
"""

from solver_sidecar import old_names
from solver_sidecar.solving import cgroup

__version__ = "0.1.0"

old_names.install()
cgroup.limit_threads()
