"""The code of `./dev`: it sets up and runs PostgreSQL, Odoo and the sidecar.

Except for `po_files`, it uses the standard library only: it runs before its environment exists.
Tests and benchmarks start from `devtools.stack.scratch_stack` or
`devtools.instance.scratch_instance`.
"""
