"""Scenarios, the icon and the report template, installed as `swinglab_resources`."""
