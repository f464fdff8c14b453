"""These helpers know nothing of inverse problems: argument checks, formatting, threads and progress."""
