"""The facts about a grid that need no integration."""
