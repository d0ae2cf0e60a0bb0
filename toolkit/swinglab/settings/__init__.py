"""Settings, declared once for Python, the command line, scenarios and the app.

Nothing here imports a heavy library, so that `--help` and the app's window come at once.
"""
