"""This package decides what the Images page shows."""
