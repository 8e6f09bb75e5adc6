"""First plans: from a seed, from forced jobs, or from nothing."""
