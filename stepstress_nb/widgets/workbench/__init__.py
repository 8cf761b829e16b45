"""The Workbench: from a lab's file to a report, without code.

`analysis` holds what the user entered and all that follows from it, and knows no widget. A
`session` changes it in answer to the user. `pages` turn a session into HTML, which `screen` shows.
`bench` joins these, and `controls` lets Python do what a user can.
"""
