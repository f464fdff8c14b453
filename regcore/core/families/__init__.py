"""A family is all the regularized solutions of one b along one parameter."""
