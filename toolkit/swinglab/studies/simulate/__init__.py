"""One run, with or without control."""
