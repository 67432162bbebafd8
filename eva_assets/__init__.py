"""Extreme daily rainfall at gauged and ungauged places."""

__version__ = "0.1.0"
