"""Formats that describe a whole graph. Libraries do the parsing and the writing."""
