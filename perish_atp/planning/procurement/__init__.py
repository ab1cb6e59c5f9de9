"""A procurement run: plans purchases of materials together with what is made of them."""
