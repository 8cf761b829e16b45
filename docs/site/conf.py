"""The site's settings. Its source is the whole repository, so links work as they do there."""

import sys
from pathlib import Path

import stepstress_nb

sys.path.insert(0, str(Path(__file__).parent))

project = html_title = "stepstress_nb"
release = stepstress_nb.__version__
extensions = [
    "myst_nb",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",
    "contents",
]

root_doc = "README"
include_patterns = [
    "README.md",
    "notebooks/*.ipynb",
    "docs/*.md",
    "docs/site/*.md",
    "docs/reference/*",
]
exclude_patterns = [".*", "build"]
templates_path = [str(Path(__file__).parent / "templates")]  # autosummary needs the whole path

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
myst_dmath_allow_digits = False  # a price is not the start of a formula
nb_execution_mode = "off"
nb_code_prompt_show, nb_code_prompt_hide = "Show the code", "Hide the code"
suppress_warnings = ["misc.highlighting_failure"]  # a format that Pygments lacks is plain text

default_role = "py:obj"
autodoc_typehints = "none"  # the annotations use private aliases
autodoc_member_order = "bysource"
numpydoc_show_class_members = False

html_theme = "pydata_sphinx_theme"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_copy_source = html_show_copyright = False
html_sidebars = {"README": []}
html_theme_options = {"secondary_sidebar_items": ["page-toc"], "navigation_with_keys": False}
