"""A network and its degrees, and the graphs of other libraries."""
