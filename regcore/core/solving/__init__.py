"""From a basis and a right-hand side to a solution: filters, parameter rules and doubts."""
