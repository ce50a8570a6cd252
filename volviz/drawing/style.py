"""Every size and constant that both renderers use. The browser gets them with each picture."""

from typing import NamedTuple

from volviz.fields.levoy import LAMP


class Style(NamedTuple):
    """Lengths are in a page's units: pixels at a scale of 1, and half points in print."""

    natural_size: tuple[int, int] = (1100, 700)  # The page whose scale is 1.
    smallest_size: tuple[int, int] = (480, 300)  # A page never has fewer units.
    least_scale: float = 0.82
    legend_width: float = 190
    legend_share: float = 0.27  # Of a narrow page.
    legend_gap: float = 5
    padding: float = 14
    heading: float = 38  # The height of the title's band.
    caption_line: float = 16

    title_size: float = 18
    label_size: float = 14
    tick_size: float = 12
    detail_size: float = 11

    shortest_ruler: float = 45  # A shorter axis points at the eye, and gets no labels.
    tick_gap: float = 6
    tick_room: float = 110
    title_gap: float = 18
    title_line: float = 16
    title_room: float = 150

    name_size: float = 13
    name_room: float = 150
    name_gap: float = 3  # Kept clear around each name.
    name_halo: float = 2.2
    name_cover: int = 2  # The most bodies in front of one that is named.
    name_reach: float = 40  # A body that is drawn with this radius is named behind any number.
    name_share: float = 0.1  # Of the plot. When names cover this much, the rest wait for a zoom.

    depth_range: float = 4  # On the stage, to either side of the point looked at.
    ray_step: float = 0.8  # In cells of a volume.
    draft_ray_step: float = 1.8
    most_ray_spacing: float = 6  # Pixels between a volume's rays, while things move.
    speck_diameters: tuple[float, float] = (1.5, 6.0)  # The range of a translucent dot's size.
    resort_cosine: float = 0.9995  # Triangles are sorted again when the view has turned so far.

    # An X-ray's hue in sextants, at no density and per unit of it.
    xray_hues: tuple[float, float] = (3.6, 3.3)
    xray_saturations: tuple[float, float] = (0.35, 0.85)  # Farthest and nearest.
    xray_nearness: tuple[float, float] = (0.7, 1.6)  # At the middle, and its fall per diagonal.
    xray_film: float = 0.02  # How far behind the stage's middle the film hangs.

    # In a headset. Lengths are in metres.
    board_degrees: float = 45
    board_width: float = 0.42
    board_place: tuple[float, float, float] = (0, -0.12, -1)
    beam_length: float = 1.5
    beam_width: float = 0.003
    line_pixels: int = 900  # An eye that is this wide gets lines of one pixel.
    name_distance: float = 3.0  # On the stage. From here a name is as large as an axis's label.


STYLE = Style()

SHADING = f"""
const vec3 LAMP = vec3{LAMP};

// A dot that is shaded like a ball. `distance2` is the squared distance from its middle.
vec3 ballColor(vec3 color, float distance2) {{
  return color * (0.6 + 0.45 * sqrt(1.0 - distance2));
}}

// The diameter in pixels of a translucent dot, and the factor on its optical depth that keeps
// its ink the same when it is drawn larger or smaller than it is.
vec2 speck(float diameter, float pixelsPerUnit) {{
  vec2 range = vec2{STYLE.speck_diameters} * pixelsPerUnit;
  float drawn = clamp(diameter, max(range.x, 1.5), max(range.y, 1.5));
  return vec2(drawn, diameter * diameter / (drawn * drawn));
}}

vec4 speckColor(vec4 color, float gain, vec2 place) {{
  float cover = 1.0 - smoothstep(0.75, 1.25, length(2.0 * place - 1.0));
  return vec4(color.rgb, cover * (1.0 - pow(1.001 - color.a, gain)));
}}

// A surface without a normal is not lit. One with a `rim` is a glass wall, that thick.
vec4 surfaceColor(vec4 color, vec3 normal, vec3 toEye, float rim) {{
  if (dot(normal, normal) < 1e-6) return color;
  normal = normalize(normal);
  float facing = abs(dot(normal, normalize(toEye))), facing2 = facing * facing;
  float lit = rim > 0.0 ? dot(normal, LAMP) : 2.0 * facing2 - 1.0;
  float gloss = max(lit, 0.0);
  for (int i = 0; i < 5; i++) gloss *= gloss;
  if (rim == 0.0) return vec4(color.rgb * (0.42 + 0.62 * facing + 0.25 * gloss), color.a);
  float wrapped = 0.5 + 0.5 * lit, white = 0.55 * gloss;
  vec3 tint = color.rgb * (0.56 + wrapped * (0.16 + 0.5 * wrapped)) + white;
  // A ray's way through the wall grows as 1 / facing, until it only grazes it.
  float graze2 = 4.0 * rim * rim, aside = 1.0 - facing;
  float path = facing * sqrt((1.0 + graze2) / (facing2 * facing2 + graze2));
  path *= 1.0 + 3.0 * aside * aside * aside;
  return vec4(min(tint, 1.0), 1.0 - pow(1.001 - color.a, path * (1.0 + 2.0 * white)));
}}
"""
"""GLSL functions that VTK's shaders and the browser's both call."""
