"""Each check of a solution returns the text of a warning, or an empty string."""
