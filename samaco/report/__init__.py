"""What a notebook shows.

Start at `page`, which every notebook opens, and `show`, through which it displays. `tables`,
`plots` and `evidence` lay out the study's results, in the look of `style`, `text` and `markup`.
`diagrams`, `colony` and `landscapes` draw the method and the functions, and `widgets` makes figures
interactive. `overview` has the headline, and `inventory` the lists of pages and costs.
"""
