"""The parameters of each page's address, and the setups that they stand for."""
