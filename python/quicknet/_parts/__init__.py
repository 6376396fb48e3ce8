"""What a model is made of: preferences, distributions, aging and groups."""
