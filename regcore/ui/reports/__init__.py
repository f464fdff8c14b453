"""What the app and the command line hand out."""
