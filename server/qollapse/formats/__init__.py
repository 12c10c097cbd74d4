"""Files in and out: model files, samples, tile sets and pictures."""
