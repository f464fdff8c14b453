"""The warnings about a solution, one file a cause. Each function returns a sentence, or an empty string."""
