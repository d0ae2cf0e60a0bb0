"""A map of gain against delay."""
