"""What a sketch wants of each cell, and how much of that a content has."""
