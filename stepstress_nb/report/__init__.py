"""The HTML report of a fit.

`writer` checks the options, `sections` computes and words each part, and `page` holds the parts
and turns them into one file.
"""
