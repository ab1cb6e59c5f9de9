"""The sidecar's requests and results as TypedDicts, with only the keys that the addon uses.

`docs/models/` explains the keys, and `tests/setup/test_typed_requests.py` checks them against the
sidecar's schemas.
"""
