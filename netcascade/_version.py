"""The version of netcascade."""

__version__ = "0.3.0"
