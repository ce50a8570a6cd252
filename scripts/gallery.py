"""Draw docs/gallery.md and its pictures from the bundled scenes."""

from pathlib import Path

from click.testing import CliRunner

from volviz.cli import main

DOCS = Path(__file__).parents[1] / "docs"

PICTURES = {
    "digits": ("Handwritten digits: 64 columns, and no settings", "digits"),
    "digits-named": ("The same layout, with groups from a column", "digits --labels digit"),
    "digits-flat": ("Flat, for print", "digits --labels digit --flat --theme light"),
    "rings": ("Two linked rings, which no flat picture could part", "rings"),
    "penguins": ("The paper's method: five ellipsoids inside their parents", "penguins"),
    "wine": ("The light theme, with groups from a column", "wine --labels cultivar --theme light"),
    "spheres": ("Four balls in their root's hull", "spheres --zoom 0.85"),
    "helix": ("The contour of thirty clusters' summed field", "helix"),
    "volume": ("Shaded density", "penguins --mode volume"),
    "xray": ("Sabella's X-ray", "helix --mode xray --opacity 1"),
    "slices": (
        "Three cutting planes",
        "spheres --mode slices --no-show-rows --slice-origin -0.45,-0.45,0",
    ),
    "skeleton": ("Centres and their Gabriel graph", "wine --mode skeleton --clusters 7"),
    "som": ("A self-organizing map", "wine --mode som"),
    "iris-jitter": ("Smart Jitter", "iris-jitter"),
    "counties": ("A matrix of scatters and maps", "counties"),
    "million": ("A million rows, through their prototypes", "million --steps 30"),
}


def draw_gallery() -> None:
    (DOCS / "images").mkdir(exist_ok=True)
    parts = ["# Gallery\n\n<!-- Written by: make gallery -->\n"]
    for name, (heading, arguments) in PICTURES.items():
        output = ["--size", "1200x750", "-o", str(DOCS / f"images/{name}.png")]
        result = CliRunner().invoke(main, ["render", *arguments.split(), *output])
        if result.exit_code:
            raise SystemExit(f"{arguments}: {result.output}")
        command = f"`volviz render {arguments} -o {name}.png`"
        parts.append(f"## {heading}\n\n{command}\n\n![{heading}](images/{name}.png)\n")
    (DOCS / "gallery.md").write_text("\n".join(parts), encoding="utf-8")


if __name__ == "__main__":
    draw_gallery()
