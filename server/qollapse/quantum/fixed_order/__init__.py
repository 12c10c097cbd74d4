"""What QWFC and HWFC share: cells in a fixed order, with no propagation between them."""
