"""How a run's time is spent."""
