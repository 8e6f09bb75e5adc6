"""Finished plans, how they rank, and which are kept."""
