"""The last stage checks a measurement. Each check returns a warning, perhaps with its remedy, or nothing."""
