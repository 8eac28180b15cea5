"""Readers for the files in which networks come."""
