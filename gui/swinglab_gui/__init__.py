"""The swinglab desktop app."""
