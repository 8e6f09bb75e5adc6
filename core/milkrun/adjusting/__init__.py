"""Adjusting a finished plan by hand, and planning again from it."""
