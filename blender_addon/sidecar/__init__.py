"""Reaching the sidecar without a thread in Blender."""
