"""The parts of the documentation site that are derived from the code and from `resources/`.

Only `extension` needs Sphinx. The other modules return Markdown, so the tests run without it.
"""
