"""The subcommands of `regcore`. Each module has `arguments(parser)` and `run(options)`."""
