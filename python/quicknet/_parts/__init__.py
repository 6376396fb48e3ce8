"""What a model is made of: preferences, distributions and aging."""
