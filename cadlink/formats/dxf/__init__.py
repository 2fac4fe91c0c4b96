"""DXF drawings, read and written through ezdxf."""
