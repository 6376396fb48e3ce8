"""The growth models, their form as data, and ensembles of them."""
