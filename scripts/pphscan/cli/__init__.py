"""The `pphscan` command, a module per subcommand."""
