"""Shuffling two trips together in the order of time, and dealing their stops out afresh."""
