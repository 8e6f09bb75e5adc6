"""Routes laid out in rows, on which an iteration is tried without changing the plan."""
