"""The named grids: what they are, where their files come from, and how each is derived."""
