"""What follows a large disturbance of the synchronous state."""
