"""From a user's table to the solution of their problem."""
