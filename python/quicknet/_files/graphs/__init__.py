"""Formats that describe a whole graph. igraph and networkx do the parsing and the writing."""
