"""Readers for tables as people save them: bytes to sheets, sheets to matrices, matrices to a network."""
