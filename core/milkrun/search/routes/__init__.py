"""One route at a time: its bounds, and changes to it."""
