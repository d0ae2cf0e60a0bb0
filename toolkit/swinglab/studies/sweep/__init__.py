"""The hysteresis loop."""
