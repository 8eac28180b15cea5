"""Nodes to block, or edges to cut, so that few adopt."""
