"""One run of a `Twin`. src/twin/ makes its edges."""
