"""From the chances of cells to circuits with few gates."""
