"""From a table to a draft, whether its rows are links, nodes or the rows of a matrix."""
