"""This package writes what the app and the command line hand out: HTML pages, CSV files, scripts and commands."""
