"""A module per constraint that ties cells together. Each prunes domains or finds a conflict."""
