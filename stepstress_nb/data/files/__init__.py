"""Read samples and plans from the files that labs save.

`samples.py` takes a file through four stages:

1. Bytes: `sources.py` fetches the content, and tells its format.
2. Cells: `cells/` finds the table, and reads numbers and dates.
3. Column roles: `roles/` decides what each column holds, and accounts for the rest.
4. Samples: `rows/` makes times, outcomes, counts and groups of those columns.

`plans.py` reads a table of steps from the same cells. `words.py` has the vocabulary of all stages.
`saved.py` and `restore.py` write and read the package's own format.
"""
