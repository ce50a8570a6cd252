// Where a picture is seen from. It mirrors view.py and page.py, so a saved camera renders the same.

const LEGEND_WIDTH = 190;
const [LEFT, RIGHT, BOTTOM, TOP] = [100, 70, 92, 48];

export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const along = (start, direction, length) => start.map((x, i) => x + length * direction[i]);
export const clamp = (x, low, high) => Math.min(Math.max(x, low), high);

/** Returns how a page is shared between the plot and the legend. */
export function pageOf(width, height) {
  const natural = Math.sqrt((width * height) / (1100 * 700));
  const scale = Math.min(Math.max(natural, 0.82), width / 620, height / 300);
  return { width, height, scale, plotWidth: width - Math.round(LEGEND_WIDTH * scale) };
}

/** Returns the view of the page's whole plot: {eye, basis, window, near, far}. */
export function pageView(home, camera, page) {
  const { azimuth, elevation } = home.flat ? home : camera;
  const turn = ((azimuth ?? home.azimuth) * Math.PI) / 180;
  const tilt = ((elevation ?? home.elevation) * Math.PI) / 180;
  const [sinTurn, cosTurn, sinTilt, cosTilt] = [turn, tilt].flatMap((a) => [Math.sin(a), Math.cos(a)]);
  const basis = [
    [cosTurn, 0, -sinTurn],
    [-sinTurn * sinTilt, cosTilt, -cosTurn * sinTilt],
    [sinTurn * cosTilt, sinTilt, cosTurn * cosTilt],
  ];
  const width = page.plotWidth / page.scale - LEFT - RIGHT;
  const height = page.height / page.scale - BOTTOM - TOP;
  const unit = (2 * Math.max(home.half[1] / height, home.half[0] / width)) / camera.zoom;
  const [x, y] = home.middle.map((place) => place / camera.zoom);
  return {
    eye: along(camera.target, basis[2], home.distance),
    basis,
    window: [
      x - unit * (width / 2 + LEFT),
      x + unit * (width / 2 + RIGHT),
      y - unit * (height / 2 + BOTTOM),
      y + unit * (height / 2 + TOP),
    ],
    near: Math.max(home.distance - 4, 0.5),
    far: home.distance + 4,
  };
}

/** Returns the matrix from the stage to clip space, row by row. */
export function clipMatrix({ eye, basis, window: [left, right, bottom, top], near, far }) {
  const [x, y, z] = basis.map((axis) => [...axis, -dot(axis, eye)]);
  return [
    ...x.map((value, i) => (2 * value + (right + left) * z[i]) / (right - left)),
    ...y.map((value, i) => (2 * value + (top + bottom) * z[i]) / (top - bottom)),
    ...z.map((value, i) => ((near + far) * value + (i === 3 ? 2 * near * far : 0)) / (near - far)),
    ...z.map((value) => -value),
  ];
}

/** Returns the pixel on the page at which a point of the stage is seen. */
export function onPage(point, view, page) {
  const [left, right, bottom, top] = view.window;
  const [x, y, z] = view.basis.map((axis) => dot(axis, along(point, view.eye, -1)));
  return [((-x / z - left) / (right - left)) * page.plotWidth, ((top + y / z) / (top - bottom)) * page.height];
}

/** Returns the walls and rulers that suit the side from which the box is seen. */
export function sideOf(picture, view) {
  const towards = picture.axes.length < 3 ? view.basis[2] : view.eye;
  return picture.sides[towards.map((x) => (x > -1e-9 ? 1 : -1)).join()];
}
