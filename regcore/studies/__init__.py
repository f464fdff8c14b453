"""These modules run experiments on top of the solver. They return plain data, and draw nothing."""
