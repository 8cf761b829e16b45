"""The Workbench: from a lab's file to a report, without code.

`bench` holds the tabs of `tabs`. `data` is the first of them, made of two forms (`plan_form`,
`reading_form`) over each group's state (`group`). `export` is the last, with `script`.
"""
