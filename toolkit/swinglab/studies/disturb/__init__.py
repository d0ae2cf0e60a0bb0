"""One disturbance of the synchronous state, and what follows it."""
