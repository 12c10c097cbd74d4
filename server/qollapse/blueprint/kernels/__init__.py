"""The compiled code of blueprints. It counts in whole numbers, and allocates nothing."""
