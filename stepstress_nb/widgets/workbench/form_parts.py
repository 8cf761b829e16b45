"""Small parts of the Workbench's forms."""

import re
from collections.abc import Mapping
from html import escape
from typing import Any

import ipywidgets as w

from ..base.entries import reveal

# Jupyter drops a larger message without a word.
UPLOADS = "CSV, text or a workbook, up to 10 MB"
ASKED = "stepstress-asked"


def heading(text: str) -> w.HTML:
    return w.HTML(
        f"<strong>{escape(text)}</strong>", layout={"width": "100%", "margin": "4px 2px 0"}
    )


def text_area(hint: str, *, rows: int) -> w.Textarea:
    return w.Textarea(placeholder=hint, rows=rows, layout={"width": "854px", "max_width": "99%"})


def upload_button(label: str) -> w.FileUpload:
    layout = {"width": "auto", "flex": "0 0 auto", "margin": "2px 6px 2px 2px"}
    upload = w.FileUpload(description=label, tooltip=label, layout=layout)
    return upload.add_class("stepstress-upload")


def take_upload(upload: w.FileUpload) -> tuple[str, bytes] | None:
    """The file's name and content. The button is emptied, so that it takes the same file again."""
    files, upload.value = upload.value, ()
    return (files[0]["name"], bytes(files[0]["content"])) if files else None


def asked_for(message: str, controls: Mapping[str, Any]) -> str:
    """Mark the controls whose Python names a message mentions, and add their labels to it."""
    labels = []
    for name, control in controls.items():
        if re.search(rf"\b{name}\b" if "_" in name else rf"\b{name}=", message):
            reveal(control.add_class(ASKED), True)
            labels.append(f"{name} is “{control.description}”")
        else:
            control.remove_class(ASKED)
    return f"{message} (In this form, {', '.join(labels)}.)" if labels else message
