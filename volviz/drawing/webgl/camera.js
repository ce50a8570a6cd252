// Where a picture is seen from. It mirrors page.py, so a saved camera renders the same.

const LEAST_ROOM = 40;

export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const along = (start, direction, length) => start.map((x, i) => x + length * direction[i]);
export const clamp = (x, low, high) => Math.min(Math.max(x, low), high);

/** Returns how a page is shared between the plot and the text. `area` is the plot's room, in units. */
export function pageOf({ style, title, framing }, width, height) {
  const natural = Math.sqrt((width * height) / (style.natural_size[0] * style.natural_size[1]));
  const [narrowest, lowest] = style.smallest_size;
  const scale = Math.min(Math.max(natural, style.least_scale), width / narrowest, height / lowest);
  const plotWidth = width - Math.round(Math.min(style.legend_width * scale, style.legend_share * width));
  const { padding } = style;
  const lines = Math.max(Math.ceil((1.06 * framing.caption_width) / (width / scale - 2 * padding)), 2);
  const top = title ? style.heading : padding;
  const bottom = Math.max(height / scale - padding - style.caption_line * lines, top + LEAST_ROOM);
  return { width, height, scale, plotWidth, area: [[padding, top], [plotWidth / scale - padding, bottom]] };
}

/** Returns the view of the page's whole plot: {eye, basis, window, near, far}. */
export function pageView({ framing: home, style }, camera, page) {
  const { azimuth, elevation } = home.flat ? home : camera;
  const turn = ((azimuth ?? home.azimuth) * Math.PI) / 180;
  const tilt = ((elevation ?? home.elevation) * Math.PI) / 180;
  const [sinTurn, cosTurn, sinTilt, cosTilt] = [turn, tilt].flatMap((a) => [Math.sin(a), Math.cos(a)]);
  const basis = [
    [cosTurn, 0, -sinTurn],
    [-sinTurn * sinTilt, cosTilt, -cosTurn * sinTilt],
    [sinTurn * cosTilt, sinTilt, cosTurn * cosTilt],
  ];
  const [low, high] = page.area;
  let fitting = 1e-9;
  for (const i of [0, 1]) {
    for (const a of home.points) {
      for (const b of home.points) {
        fitting = Math.max(fitting, (b[i] - a[i]) / Math.max(high[i] - low[i] - a[2 + i] - b[4 + i], LEAST_ROOM));
      }
    }
  }
  const [x, y] = [0, 1].map((i) => {
    const least = Math.min(...home.points.map((point) => point[i] - fitting * point[2 + i]));
    const most = Math.max(...home.points.map((point) => point[i] + fitting * point[4 + i]));
    return (least + most) / 2 / camera.zoom / Math.max(camera.zoom, 1);
  });
  const unit = fitting / camera.zoom;
  const [left, top] = [x - (unit * (low[0] + high[0])) / 2, y + (unit * (low[1] + high[1])) / 2];
  return {
    eye: along(camera.target, basis[2], home.distance),
    basis,
    window: [left, left + (unit * page.plotWidth) / page.scale, top - (unit * page.height) / page.scale, top],
    near: Math.max(home.distance - style.depth_range, 0.5),
    far: home.distance + style.depth_range,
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
