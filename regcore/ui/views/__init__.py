"""This package decides what each board shows. It does not know whether the app or a saved page will show it."""
