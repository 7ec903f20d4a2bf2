"""What a notebook shows.

Start at `page`, which every notebook opens. `tables` and `plots` lay out the study's results, in
the look of `style`, `text` and `markup`. `diagrams`, `colony` and `landscapes` draw the method and
the functions, and `widgets` makes figures interactive.
"""
