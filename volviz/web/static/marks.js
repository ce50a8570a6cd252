// Paints the marks of one cell of a chart. charts/figure.py paints the same for export.

import { typed } from "./app.js";

const color = (colors, i) => `rgb(${colors[4 * i]} ${colors[4 * i + 1]} ${colors[4 * i + 2]} / ${colors[4 * i + 3] / 255})`;

/** Returns the largest box of an aspect in the middle of a cell: the unit square's place there. */
export function fitting(width, height, aspect) {
  const inner = aspect ? Math.min(width, height * aspect) : width;
  const tall = aspect ? inner / aspect : height;
  return { left: (width - inner) / 2, top: (height - tall) / 2, width: inner, height: tall };
}

const traced = new WeakMap();

/** Returns a path per region. Every map of a chart has one size, so they are traced once. */
function regionPaths(outlines, width, height) {
  const known = traced.get(outlines);
  if (known?.size === `${width} ${height}`) return known.paths;
  const [corners, ringSizes] = [typed(Float32Array, outlines.corners), typed(Uint32Array, outlines.ring_sizes)];
  let [ring, at] = [0, 0];
  const paths = Array.from(typed(Uint32Array, outlines.region_sizes), (rings) => {
    const path = new Path2D();
    for (const last = ring + rings; ring < last; ring++) {
      for (let i = 0; i < ringSizes[ring]; i++, at += 2) {
        path[i ? "lineTo" : "moveTo"](corners[at] * width, (1 - corners[at + 1]) * height);
      }
      path.closePath();
    }
    return path;
  });
  traced.set(outlines, { size: `${width} ${height}`, paths });
  return paths;
}

const PAINTERS = {
  Spots(pen, mark, colors, { width, height }) {
    const [places, [count]] = [typed(Float32Array, mark.places), mark.shape];
    const radius = Math.max(mark.radius * Math.sqrt(width * height), 0.9);
    for (let i = 0; i < count; i++) {
      pen.fillStyle = color(colors, i);
      pen.beginPath();
      pen.arc(places[i] * width, (1 - places[count + i]) * height, radius, 0, 2 * Math.PI);
      pen.fill();
    }
  },
  Pixels(pen, { shape: [rows, columns] }, colors, { width, height }) {
    const image = new OffscreenCanvas(columns, rows);
    image.getContext("2d", { willReadFrequently: true }).putImageData(new ImageData(colors, columns), 0, 0);
    pen.imageSmoothingEnabled = Math.max(columns / width, rows / height) > devicePixelRatio;
    pen.drawImage(image, 0, 0, width, height);
  },
  Bars(pen, mark, colors, { width, height }) {
    const edges = typed(Float32Array, mark.edges);
    typed(Float32Array, mark.heights).forEach((tall, i) => {
      const wide = (edges[i + 1] - edges[i]) * width;
      pen.fillStyle = color(colors, i);
      pen.fillRect(edges[i] * width + 0.06 * wide, (1 - tall) * height, 0.88 * wide, tall * height);
    });
  },
  Areas(pen, mark, colors, { width, height }, outlines) {
    const paths = regionPaths(outlines, width, height);
    pen.lineWidth = Math.min((0.03 * width) / Math.sqrt(paths.length), 0.7);
    paths.forEach((path, i) => {
      pen.fillStyle = color(colors, i);
      if (colors[4 * i + 3]) pen.fill(path);
      pen.stroke(path);
    });
  },
};

/** Paints a mark into `box`. Areas take `outlines`, and the pen's stroke for their borders. */
export function paint(pen, mark, box, outlines) {
  pen.save();
  pen.translate(box.left, box.top);
  PAINTERS[mark.kind](pen, mark, typed(Uint8ClampedArray, mark.colors), box, outlines);
  pen.restore();
}
