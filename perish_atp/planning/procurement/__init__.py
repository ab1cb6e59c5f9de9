"""A procurement run: plans purchases of materials together with what is made of them.

`scope` finds what there is to plan. If the procurement model can state it, `request` writes it
with its `materials` and `suppliers`; otherwise `network_plan` takes over.
"""
