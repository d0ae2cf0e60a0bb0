"""Curing a grid node by node."""
