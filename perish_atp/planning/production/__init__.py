"""A production run: proposes what to make on which work centre and day, and drafts orders."""
