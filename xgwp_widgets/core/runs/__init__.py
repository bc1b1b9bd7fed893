"""A run from end to end: choosing the route, estimating the error, and the result."""
