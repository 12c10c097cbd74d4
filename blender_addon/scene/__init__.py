"""Reading and changing Blender's data."""
