"""Makes the small files that the manual's commands name."""

import shutil
import subprocess
from pathlib import Path

from pages import SOURCE

MODEL = "difference() { cube([30, 20, 10]); translate([15, 10, -1]) cylinder(d = 8, h = 12); }\n"

STEPS = """
katachi drawing sheet.dxf -o housing.step
make-scan scan.stl --part plate --triangles 8000 --noise 0.02
make-scan new.stl --part plate --sides 32
katachi solid new.stl -o part.step
make-scan shaft.stl --part spindle --sides 16
katachi solid shaft.stl -o shaft.step
make-scan mesh.3mf --part spindle --sides 8
cp part.step old.step && cp part.step new.step && cp new.stl part.stl
mkdir -p library scans mnt/scanner
cp part.step housing.step library && cp scan.stl scans/1.stl && cp scan.stl scans/2.stl && cp scan.stl mnt/scanner
"""


def line(start: tuple[int, int], end: tuple[int, int], style: str = "CONTINUOUS") -> str:
    return f"0\nLINE\n8\n0\n6\n{style}\n10\n{start[0]}\n20\n{start[1]}\n11\n{end[0]}\n21\n{end[1]}\n"


def rectangle(x: int, y: int, width: int, height: int) -> str:
    corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
    return "".join(line(corners[i - 1], corners[i]) for i in range(4))


def sheets() -> dict[str, str]:
    """The views of MODEL in third angle, together and one to a file."""
    def hole(*sides: int) -> str:
        return "".join(line((x, 0), (x, 10), "HIDDEN") for x in sides)

    views = {
        "front": rectangle(0, 0, 30, 10) + hole(11, 19),
        "top": rectangle(0, 30, 30, 20) + "0\nCIRCLE\n8\n0\n10\n15\n20\n40\n40\n4\n",
        "right": rectangle(50, 0, 20, 10) + hole(56, 64),
    }
    views["sheet"] = "".join(views.values())
    return {name: f"0\nSECTION\n2\nENTITIES\n{view}0\nENDSEC\n0\nEOF\n" for name, view in views.items()}


def make(folder: Path) -> None:
    shutil.copytree(SOURCE / "examples", folder / "examples")
    shutil.copytree(SOURCE / "proto", folder / "proto")
    (folder / "model.scad").write_text(MODEL)
    for name, sheet in sheets().items():
        (folder / f"{name}.dxf").write_text(sheet)
    subprocess.run(["bash", "-ec", STEPS], cwd=folder, check=True, stdout=subprocess.DEVNULL)
