"""The compiled code of polishing. It allocates nothing."""
