"""Plans for kits of meshes: where streets, buildings and rooms lie, and which pieces are placed.

Arrays are indexed [x, y, z], with y running south.
"""
