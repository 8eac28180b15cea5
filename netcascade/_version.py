"""The version of netcascade."""

__version__ = "0.2.0"
