"""The command line: a module per command, which imports what is slow only when it runs."""
