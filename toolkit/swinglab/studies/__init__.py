"""The public one-call studies, one in each folder. `study.py` says what such a folder holds."""
