"""Where small wind turbines are worth putting in a city."""

__version__ = "1.0.0"
