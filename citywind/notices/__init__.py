"""Warnings and assumptions, as data: a code, its values, and the buildings that it concerns."""
