"""One HTML file that holds a picture and the workbench's own viewer, and fetches nothing."""

import base64
import gzip
import html
import json
import re
from pathlib import Path
from string import Template
from typing import Any

from volviz.analysis.results import Analysis
from volviz.drawing.layers import draw
from volviz.drawing.packing import SCRIPTS, describe, shape_bytes, shape_number
from volviz.export.options import Output

_IMPORT = re.compile(r'from "\./([\w-]+\.js)"')


def write_webpage(analysis: Analysis, path: Path, output: Output) -> None:
    path.write_text(webpage(analysis), encoding="utf-8")


def webpage(analysis: Analysis, *, before: str = "", after: str = "", style: str = "") -> str:
    """Return the page, with some markup around the picture and some more style."""
    picture = draw(analysis)
    content = {
        "picture": describe(picture),
        "camera": analysis.scene.camera.model_dump(mode="json", warnings=False),
        "shapes": {
            shape_number(shape): base64.b64encode(gzip.compress(shape_bytes(shape), 6)).decode()
            for shape in picture.shapes
        },
    }
    page = Template(Path(__file__).with_name("webpage.html").read_text(encoding="utf-8"))
    return page.substitute(
        before=before,
        after=after,
        more_style=style,
        title=html.escape(picture.title),
        style=(SCRIPTS / "viewer.css").read_text(encoding="utf-8"),
        imports=_script_json({"imports": _modules("viewer.js")}),
        content=_script_json(content),
    )


def _modules(name: str) -> dict[str, str]:
    """Return a script, and all that it imports, as the entries of an import map."""
    source = (SCRIPTS / name).read_text(encoding="utf-8")
    encoded = base64.b64encode(_IMPORT.sub(r'from "volviz/\1"', source).encode()).decode()
    modules = {f"volviz/{name}": f"data:text/javascript;charset=utf-8;base64,{encoded}"}
    for imported in _IMPORT.findall(source):
        modules |= _modules(imported)
    return modules


def _script_json(value: Any) -> str:
    """Return JSON in which no user's text can close the script element."""
    return json.dumps(value).replace("<", "\\u003c")
