"""Grids: their structure, their power, and where they come from."""
