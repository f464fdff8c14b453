"""The warnings about a measurement, one file a cause."""
