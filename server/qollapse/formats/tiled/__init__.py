"""Maps of the Tiled editor, as XML (TMX) and as JSON (TMJ)."""
