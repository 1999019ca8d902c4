"""A problem in, a front out. Internal."""
