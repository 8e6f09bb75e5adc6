"""Tight requests that are built round a known plan, so that every job must be planned."""
