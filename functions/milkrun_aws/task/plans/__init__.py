"""A warm solver's answers about a run's plan: its edits, its files and its drivers' links."""
