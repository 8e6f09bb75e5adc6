"""Shares the loads of two trips out afresh, by a search over which of them change sides."""
