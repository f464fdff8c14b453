"""The sidebar of Your data."""
