"""What one thread's search holds, and how a change to it is undone."""
