"""Bringing a grid back into step with delayed feedback."""
