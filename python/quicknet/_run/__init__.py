"""One run of a model: from checked arguments to a plan, and from the core's chunks to a result."""
