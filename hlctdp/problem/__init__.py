"""Instances, solutions, their files and the checker. Knows no solver."""
