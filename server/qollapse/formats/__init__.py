"""Between bytes and samples, models or contents: a module per file format."""
