"""MagicaVoxel files. Cell (x, y, z) of a W×H×D box is their voxel (x, H−1−y, z)."""
