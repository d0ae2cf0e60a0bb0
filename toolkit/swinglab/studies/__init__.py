"""The public one-call studies, each returning a dataset."""
