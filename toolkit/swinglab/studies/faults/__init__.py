"""A short circuit at every bus in turn, ranked by the critical clearing time."""
