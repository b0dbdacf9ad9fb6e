"""The `safe-dist-cbf` command: one module for each subcommand."""
