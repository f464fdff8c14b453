"""This package reads and writes files. Nothing in a file is ever run, unpickled or passed on as markup."""
