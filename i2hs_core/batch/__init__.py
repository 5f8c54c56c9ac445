"""The work of a batch, with no Prefect in it: child processes, their limits and their turns."""
