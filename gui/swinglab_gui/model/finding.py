"""Finding nodes by a part of their id or name."""

import unicodedata
from functools import lru_cache

from swinglab.grids.grid import Grid


def _plain(text: str) -> str:
    """Without case, accents and extra spaces, so that "munchen" finds München."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


@lru_cache(maxsize=1)
def _words(grid: Grid) -> list[tuple[str, str]]:
    return list(zip(map(_plain, grid.ids), map(_plain, grid.names or grid.ids), strict=True))


def matching_nodes(grid: Grid, text: str) -> list[int]:
    """The positions of the nodes whose id or name holds the text, the best match first."""
    wanted = _plain(text)
    ranks = {
        node: (
            grid.ids[node] != text.strip(),
            identifier != wanted,
            name != wanted,
            not identifier.startswith(wanted),
            f" {wanted}" not in f" {name}",
        )
        for node, (identifier, name) in enumerate(_words(grid))
        if wanted and (wanted in identifier or wanted in name)
    }
    return sorted(ranks, key=ranks.__getitem__)
