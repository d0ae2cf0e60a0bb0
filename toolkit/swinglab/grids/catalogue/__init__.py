"""The named grids: what they are, where their files come from, and how each is derived."""

from swinglab.grids.catalogue.entries import CatalogueEntry, catalogue

__all__ = ["CatalogueEntry", "catalogue"]
