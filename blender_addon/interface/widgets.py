"""Parts of panels."""

import textwrap

import bpy


def section(layout: bpy.types.UILayout, title: str) -> bpy.types.UILayout | None:
    header, body = layout.panel(f"qollapse_{title.split()[0].lower()}", default_closed=True)
    header.label(text=title)
    return body


def form(layout: bpy.types.UILayout) -> bpy.types.UILayout:
    column = layout.column()
    column.use_property_split, column.use_property_decorate = True, False
    return column


def paragraph(layout: bpy.types.UILayout, text: str, icon: str = "NONE", width: int = 0) -> None:
    """Labels do not wrap by themselves."""
    width = width or bpy.context.region.width / bpy.context.preferences.system.ui_scale
    column = layout.column(align=True)
    lines = textwrap.wrap(text, max(int((width - 80) / 5.8), 16))
    column.scale_y = 0.8 if len(lines) > 1 else 1
    for line in lines:
        column.label(text=line, icon=icon, translate=False)
        icon = "NONE" if icon == "NONE" else "BLANK1"
