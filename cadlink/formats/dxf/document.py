"""An empty DXF document that opens, measures and prints rightly in LibreCAD and AutoCAD."""

from ezdxf.document import Drawing
from ezdxf.filemanagement import new
from ezdxf.lldxf import const

from cadlink.drawing import lettering
from cadlink.drawing.numbers import ANGLE_DECIMALS
from cadlink.drawing.sheet import dimensions
from cadlink.drawing.sheet.paper import PAPERS
from cadlink.drawing.sheet.scene import View
from cadlink.formats.dxf.saving import set_stamps
from cadlink.mechanism.model import MILLIMETRES

# LibreCAD picks a font by the name of the style, and AutoCAD by its file.
STYLE = "iso3098"
PRIMED_STYLE = "iso"
"""It looks the same, but sets a prime against its letter. It has no Greek."""

SYMBOL_STYLE = "lc_opengost-br"
"""The only one of the kind that has both Greek and the signs of units, as in α = 3 rad/s²."""

WIDE_STYLE = "unicode"
DIMENSION_STYLE = "CADLINK"
UNIT_CODES = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6}


_PLOTTER = "DWG To PDF.pc3"
_ANSI_SIZES = {"Letter": "A", "Tabloid": "B"}


def is_modern(document: Drawing | None) -> bool:
    """False for R12, which has no MTEXT, LWPOLYLINE, HATCH or units."""
    assert document is not None
    return document.dxfversion > const.DXF12


def blank_document(version: str, units: str) -> Drawing:
    document = new(version, units=0)
    document.header["$INSUNITS"] = UNIT_CODES[units]
    document.header["$MEASUREMENT"] = int(units not in ("in", "ft"))
    document.ezdxf_metadata()["CREATED_BY_EZDXF"] = "cadlink"
    set_stamps(document, {})
    return document


def add_text_styles(document: Drawing) -> None:
    for name in (STYLE, PRIMED_STYLE, SYMBOL_STYLE, WIDE_STYLE):
        if name not in document.styles:
            document.styles.add(name, font="arial.ttf" if name == WIDE_STYLE else "isocpeur.ttf")


def _dimension_settings(view: View) -> dict[str, float | str]:
    unit = MILLIMETRES[view.units]
    return {
        "dimtxt": lettering.SMALL / unit,
        "dimasz": dimensions.ARROW / unit,
        "dimgap": dimensions.GAP / unit,
        "dimexo": dimensions.STAND_OFF / unit,
        "dimexe": dimensions.RUN_ON / unit,
        # LibreCAD prints line weights true only if the overall scale is the inverse of the sheet's.
        "dimscale": 1 / view.scale,
        "dimlfac": 1.0,
        "dimtxsty": STYLE,
        # Text stands above its line, and runs along it.
        "dimtad": 1,
        "dimtih": 0,
        "dimtoh": 0,
        # Text that was placed by hand stays there, and does not pull its line after it.
        "dimtmove": 2,
        # Decimal numbers with a point, and with all their zeros.
        "dimlunit": 2,
        "dimdsep": ord("."),
        "dimdec": view.decimals,
        "dimadec": ANGLE_DECIMALS,
        "dimzin": 0,
        "dimazin": 0,
        **dict.fromkeys(("dimclrd", "dimclre", "dimclrt"), const.BYLAYER),
    }


def _media_name(paper: complex) -> str:
    """As AutoCAD's PDF plotter lists it. "Full bleed" is its paper without margins."""
    landscape = complex(max(paper.real, paper.imag), min(paper.real, paper.imag))
    name = next((name for name, size in PAPERS.items() if size == landscape), None)
    if name in _ANSI_SIZES:
        return f"ANSI_full_bleed_{_ANSI_SIZES[name]}_({paper.real / 25.4:.2f}_x_{paper.imag / 25.4:.2f}_Inches)"
    size = f"({paper.real:.2f}_x_{paper.imag:.2f}_MM)"
    return f"ISO_full_bleed_{name}_{size}" if name else f"UserDefinedMetric_{size}"


def _set_up_printing(document: Drawing, view: View, paper: complex) -> None:
    sheet, low, high = document.paperspace(), view.to_model(0), view.to_model(paper)
    if is_modern(document):
        size, middle = (paper.real, paper.imag), (low + high) / 2
        sheet.page_setup(size, (0, 0, 0, 0), "mm", device=_PLOTTER)
        sheet.dxf.paper_size = _media_name(paper)
        # A layout has its own PSLTSCALE, in this flag. Our dashes are sized for the sheet already.
        sheet.dxf.layout_flags = 0
        window = sheet.add_viewport(
            (paper.real / 2, paper.imag / 2), size, (middle.real, middle.imag), (high - low).imag
        )
        # That layer is not plotted, so neither is the viewport's border.
        window.dxf.layer = "Defpoints"
        document.header["$PINSBASE"] = (-low.real * view.scale, -low.imag * view.scale, 0)
        document.header["$PSVPSCALE"] = view.scale
    # LibreCAD reads the paper's size, and the origin's place on it, in the drawing's units.
    unit = MILLIMETRES[view.units]
    sheet.dxf.limmin, sheet.dxf.limmax = (0, 0), (paper.real / unit, paper.imag / unit)


def new_document(view: View, paper: complex, version: str) -> Drawing:
    document = blank_document(version, view.units)
    header, settings = document.header, _dimension_settings(view)
    add_text_styles(document)
    document.dimstyles.add(DIMENSION_STYLE, dxfattribs=settings)
    # LibreCAD sizes dimensions from the header, not the style.
    for name, value in settings.items():
        header[f"${name.upper()}"] = value
    header["$DIMSTYLE"], header["$TEXTSTYLE"] = DIMENSION_STYLE, STYLE
    header["$LWDISPLAY"], header["$PSLTSCALE"] = 1, 0
    header["$LUPREC"] = min(view.decimals + 1, 8)

    # Without extents and a saved view, AutoCAD opens on an empty screen.
    low, high = view.to_model(0), view.to_model(paper)
    middle, model = (low + high) / 2, document.modelspace()
    model.dxf.extmin, model.dxf.extmax = (low.real, low.imag, 0), (high.real, high.imag, 0)
    model.dxf.limmin, model.dxf.limmax = (low.real, low.imag), (high.real, high.imag)
    document.set_modelspace_vport(1.05 * (high - low).imag, (middle.real, middle.imag))
    _set_up_printing(document, view, paper)
    return document
