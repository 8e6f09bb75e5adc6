"""Sharing a search among threads, and a run among workers."""
