"""Read samples and plans from the files that labs save.

A source becomes a grid of cells (sources, text, workbook), the grid a table with a header
(header, table), and the table's columns (layout) a sample (samples, rows, status) or a
plan (plans).
"""
