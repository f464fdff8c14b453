"""The boards of Your data."""
