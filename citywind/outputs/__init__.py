"""The results folder: writing each of its files, and reading them back."""
