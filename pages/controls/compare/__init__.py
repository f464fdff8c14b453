"""The studies of Compare."""
