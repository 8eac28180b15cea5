"""A module for each format of network files, and `detection`, which tells them apart."""
