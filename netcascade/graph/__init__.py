"""Graphs as analyses see them: the adjacency, nodes, groups, and conversion from other kinds."""
