"""The deployed stack on moto, with function instances and a task runner."""
