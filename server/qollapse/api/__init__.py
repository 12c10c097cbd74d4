"""The Python API. `public` lists the names that `qollapse` offers."""
