"""A content as a picture."""

from qollapse.formats.pictures.drawing import picture

__all__ = ["picture"]
