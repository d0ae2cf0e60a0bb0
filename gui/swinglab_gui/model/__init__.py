"""The state of the app and what each page shows of it, without Qt."""
