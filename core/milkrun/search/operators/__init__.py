"""The moves of the search, and the annealing that accepts or undoes them."""
