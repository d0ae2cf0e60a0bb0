"""The modes of the synchronous state, with or without control."""
