"""One module per subcommand of `gatewatch`, each with `add_arguments(parser)` and `run(args)`."""
