"""What a notebook shows.

Start at `page`, which every notebook opens, and `show`, through which it displays. Each
``*_tables`` and ``*_plots`` lays out one kind of result, in the look of `style` and `text`. A table
is written by `markup` and `latex`, and `comparison_result` is what `samaco.compare` returns.

`diagrams`, `colony` and `landscapes` draw the method and the functions, and `widgets` makes figures
interactive. `headline` has the front page's findings, and `inventory` the lists of pages and costs.
"""
