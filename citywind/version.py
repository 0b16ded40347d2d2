"""The release, which results and caches record."""

__version__ = "4.0.0"
