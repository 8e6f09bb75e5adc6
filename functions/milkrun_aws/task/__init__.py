"""What runs in a solver: a Fargate task, the solver's function, or a process of `milkrun serve`."""
