"""Local search for problems with capacities or a limit on the number of moves."""
