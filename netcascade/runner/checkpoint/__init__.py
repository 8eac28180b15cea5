"""Runs that survive: the state of an analysis, kept in a file from which it resumes."""
