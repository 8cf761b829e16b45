"""The HTML report.

`writer` checks the options and puts the parts together: `sections` for a fit, `extras` for priors,
demonstrations and plans, and `description` for the data. `answers` words the numbers. `page` holds
the parts, and turns them into one file under a `cover`, which can change at no cost.
"""
