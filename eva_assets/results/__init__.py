"""The result tables, built from a fit: the answers, and the reasons to trust them."""
