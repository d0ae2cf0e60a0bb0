"""The addresses in pages."""

import re

_MARKDOWN_TARGET = re.compile(r"(?<=\]\()(?!\w+:|#)[^)\s]+")
_FETCHED = re.compile(
    r"""(?:\bsrc=|<link\b[^>]*\bhref=|\burl\(|@import\s+)["']?((?:https?:)?//[^"')\s>]+)"""
)


def from_docs_folder(markdown: str) -> str:
    """A page of the project's top folder, with its links as a page in docs/ needs them."""
    return _MARKDOWN_TARGET.sub(lambda link: f"../{link[0]}".removeprefix("../docs/"), markdown)


def fetched_addresses(page: str) -> list[str]:
    """What a browser would load from other hosts to show this HTML or CSS. Links do not count."""
    return _FETCHED.findall(page)
