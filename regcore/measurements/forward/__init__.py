"""The second stage builds the matrix A from a kernel and a grid."""
