"""Read a page of the manual as a notebook, whose cells are its ``python`` blocks."""

import jupytext
from nbformat import NotebookNode


def read(text: str) -> NotebookNode:
    """Name the language too, so that a page which is not run still has its code coloured."""
    notebook = jupytext.reads(text, fmt="md:markdown")
    notebook.metadata["language_info"] = {"name": "python"}
    return notebook
