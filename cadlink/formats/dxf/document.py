"""An empty DXF document that opens, measures and prints rightly in LibreCAD and AutoCAD."""

from ezdxf.document import Drawing

from cadlink.drawing import lettering
from cadlink.drawing.sheet import dimensions
from cadlink.drawing.sheet.scene import View
from cadlink.mechanism.model import MILLIMETRES

# LibreCAD picks a font by the name of the style, and AutoCAD by its file.
STYLE = "iso3098"
WIDE_STYLE = "unicode"
DIMENSION_STYLE = "CADLINK"
UNIT_CODES = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6}


def add_text_styles(document: Drawing) -> None:
    for name, font in ((STYLE, "isocpeur.ttf"), (WIDE_STYLE, "arial.ttf")):
        if name not in document.styles:
            document.styles.add(name, font=font)


def add_styles(document: Drawing, view: View) -> dict[str, float | str]:
    """Define the text and dimension styles, and return the settings of the latter."""
    add_text_styles(document)
    sizes = {
        "dimtxt": lettering.SMALL,
        "dimasz": dimensions.ARROW,
        "dimgap": dimensions.GAP,
        "dimexo": dimensions.STAND_OFF,
        "dimexe": dimensions.RUN_ON,
    }
    by_layer = 256
    settings: dict[str, float | str] = {name: size / MILLIMETRES[view.units] for name, size in sizes.items()}
    # LibreCAD prints line weights true only if the overall scale is the inverse of the sheet's.
    settings |= {
        "dimscale": 1 / view.scale,
        "dimlfac": 1.0,
        "dimtxsty": STYLE,
        "dimtad": 1,
        "dimtih": 0,
        "dimtoh": 0,
    }
    settings |= {"dimdec": view.decimals, "dimadec": dimensions.ANGLE_DECIMALS, "dimzin": 0, "dimazin": 0}
    settings |= {
        "dimdsep": ord("."),
        "dimlunit": 2,
        "dimclrd": by_layer,
        "dimclre": by_layer,
        "dimclrt": by_layer,
    }
    if DIMENSION_STYLE in document.dimstyles:
        document.dimstyles.discard(DIMENSION_STYLE)
    document.dimstyles.add(DIMENSION_STYLE, dxfattribs=settings)
    return settings


def new_document(view: View, paper: complex, version: str) -> Drawing:
    document = Drawing.new(version)
    document.header["$INSUNITS"] = UNIT_CODES[view.units]
    header = document.header
    # LibreCAD sizes dimensions from the header, not the style.
    for name, value in add_styles(document, view).items():
        header[f"${name.upper()}"] = value
    header["$DIMSTYLE"], header["$TEXTSTYLE"] = DIMENSION_STYLE, STYLE
    header["$MEASUREMENT"] = int(view.units not in ("in", "ft"))
    header["$LWDISPLAY"], header["$PSLTSCALE"] = 1, 0
    header["$LUPREC"] = min(view.decimals + 1, 8)

    low, high = view.to_model(0), view.to_model(paper)
    middle, model = (low + high) / 2, document.modelspace()
    model.dxf.extmin, model.dxf.extmax = (low.real, low.imag, 0), (high.real, high.imag, 0)
    model.dxf.limmin, model.dxf.limmax = (low.real, low.imag), (high.real, high.imag)
    document.set_modelspace_vport(1.05 * (high - low).imag, (middle.real, middle.imag))

    width, height = paper.real, paper.imag
    # LibreCAD reads the paper's size, and the origin's place on it, in the drawing's units.
    unit, sheet = MILLIMETRES[view.units], document.paperspace()
    if version == "R12":
        sheet.dxf.limmax = (width / unit, height / unit)
        return document
    sheet.page_setup((width, height), (0, 0, 0, 0), "mm")
    window = sheet.add_viewport((width / 2, height / 2), (width, height), (middle.real, middle.imag), (high - low).imag)
    window.dxf.layer = "Defpoints"
    sheet.dxf.limmin, sheet.dxf.limmax = (0, 0), (width / unit, height / unit)
    header["$PINSBASE"] = (-low.real * view.scale, -low.imag * view.scale, 0)
    header["$PSVPSCALE"] = view.scale
    return document
