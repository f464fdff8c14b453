"""The fourth stage cuts x into peaks, tests each, and gives it intervals."""
