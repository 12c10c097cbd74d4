"""A folder that runs Qollapse with nothing installed: its own Python, packages and kernels."""
