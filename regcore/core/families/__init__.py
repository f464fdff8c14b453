"""A family holds all the regularized solutions for one b, as a function of one parameter."""
