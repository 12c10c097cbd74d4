"""A content as a picture."""

from qollapse.pictures.drawing import picture

__all__ = ["picture"]
