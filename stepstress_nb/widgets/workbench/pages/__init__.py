"""What the screen shows, as HTML made from a session.

`markup` writes elements, `parts` the boxes and tables that every page uses, and `whole` the frame
around the page. Each other module is one page.
"""
