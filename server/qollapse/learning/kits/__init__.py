"""From the meshes of a modular kit to a model: its cell, sockets, tiles and shares."""
