"""The settings of the documentation site, which `./run docs` builds."""

import sys
from pathlib import Path

import swinglab

sys.path.insert(0, str(Path(__file__).parent))

project = "swinglab"
release = swinglab.__version__
project_copyright = "2026 The swinglab authors"

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "sphinx-mathjax-offline",  # copies MathJax and its fonts into the site
    "sitegen.extension",
]

myst_enable_extensions = ["deflist", "dollarmath"]
myst_heading_anchors = 4
# It would turn the two hyphens of an option into a dash.
smartquotes = False

# In a docstring, single backticks mean code. They become a link if they name a documented object.
default_role = "py:obj"
autodoc_member_order = "bysource"
# The docstrings say in words what each argument takes, and the annotations name internal types.
autodoc_typehints = "none"
autosummary_generate = False
napoleon_numpy_docstring = False
napoleon_use_ivar = True
napoleon_attr_annotations = False
# As a plain section, since napoleon would take the words before a colon for the type.
napoleon_custom_sections = ["Returns"]
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"swinglab {release}"
html_favicon = html_logo = "../resources/icons/app.svg"
html_static_path = ["sitegen/site.css"]
html_css_files = ["site.css"]
html_copy_source = False
copybutton_exclude = ".linenos, .gp, .go"
