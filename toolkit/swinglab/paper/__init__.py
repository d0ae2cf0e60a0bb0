"""Every study of the paper, with a verdict on each of its numbers and claims."""
