"""Readers of files, one module or folder a format."""
