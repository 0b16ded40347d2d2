"""The release, which results and caches record."""

__version__ = "1.0.0"
