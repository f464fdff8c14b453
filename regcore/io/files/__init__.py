"""Readers and writers. Nothing in a file is ever run, unpickled or passed on as markup."""
