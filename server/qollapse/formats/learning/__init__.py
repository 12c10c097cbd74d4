"""From drawn samples to a model."""
