"""Public benchmarks of the rich rules."""
