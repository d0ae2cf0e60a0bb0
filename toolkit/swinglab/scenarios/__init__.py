"""Scenario files: a study written down as TOML, and running it."""
