// Places the bodies' names on the screen, as text/names.py does.

import { along, dot, onPage } from "./camera.js";
import { FONT } from "./lettering.js";

/** @typedef {{text: string, width: number, spots: number[][]}} Name */
/** @typedef {{text: string, place: number[], half: number[]}} PlacedName */

/**
 * Returns the names that have room, in order of importance. Places are in the page's units.
 * @param {{names: Name[], style: Record<string, number>}} picture
 * @param {{basis: number[][]}} view
 * @param {{scale: number, area: number[][]}} page
 */
export function placeNames({ names, style }, view, page) {
  /** @param {number[]} point */
  const seen = (point) => onPage(point, view, page).map((x) => x / page.scale);
  const spots = names.map((name) =>
    name.spots.map(([x, y, z, radius]) => {
      const place = seen([x, y, z]);
      const reach = distance(place, seen(along([x, y, z], view.basis[0], radius)));
      return { place, reach, front: dot([x, y, z], view.basis[2]) };
    }),
  );
  const [low, high] = page.area;
  let budget = style.name_share * (high[0] - low[0]) * (high[1] - low[1]);
  /** @type {PlacedName[]} */
  const placed = [];
  for (const [index, { text, width }] of names.entries()) {
    const half = [width, style.name_size].map((side) => side / 2 + style.name_gap);
    const { front, reach } = spots[index][0];
    const lift = 2 * reach < style.name_size ? reach + style.name_size / 2 : 0;
    const free = spots[index]
      .map(({ place: [x, y] }) => [x, y - lift])
      .filter((place) => place.every((x, i) => x - half[i] >= low[i] && x + half[i] <= high[i]))
      .filter((place) => !placed.some((other) => overlaps(place, half, other)));
    if (!free.length) continue;
    const covers = free.map((place) => covering(spots, index, place, -Infinity));
    const place = free[covers.indexOf(Math.min(...covers))];
    const buried = covering(spots, index, place, front) > style.name_cover;
    if (buried && reach < style.name_reach) continue;
    budget -= 4 * half[0] * half[1];
    if (budget < 0) break;
    placed.push({ text, place, half });
  }
  return placed;
}

/**
 * Counts the bodies but one that lie over a place, and are nearer to the eye than `front`.
 * @param {{place: number[], reach: number, front: number}[][]} spots
 * @param {number} except
 * @param {number[]} place
 * @param {number} front
 */
function covering(spots, except, place, front) {
  return spots.filter(
    (own, owner) =>
      owner !== except &&
      own.some((spot) => spot.front > front && distance(spot.place, place) < spot.reach),
  ).length;
}

/**
 * Writes names on a 2D context whose unit is a pixel of the page.
 * @param {CanvasRenderingContext2D} pen
 * @param {PlacedName[]} placed
 * @param {{theme: Record<string, string>, style: Record<string, number>}} picture
 * @param {number} scale
 */
export function writeNames(pen, placed, { theme, style }, scale) {
  pen.font = `bold ${style.name_size * scale}px ${FONT}`;
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  pen.lineJoin = "round";
  pen.lineWidth = 2 * style.name_halo * scale;
  pen.strokeStyle = theme.background;
  pen.fillStyle = theme.text;
  for (const { text, place, half } of placed) {
    // The width is a limit, in case this computer's font is wider than the one that was measured.
    const [x, y, width] = [...place, 2 * half[0] - style.name_gap].map((length) => length * scale);
    pen.strokeText(text, x, y, width);
    pen.fillText(text, x, y, width);
  }
}

/** @type {(a: number[], b: number[]) => number} */
const distance = (a, b) => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);

/** @type {(place: number[], half: number[], other: PlacedName) => boolean} */
const overlaps = (place, half, other) =>
  place.every((x, i) => Math.abs(x - other.place[i]) < half[i] + other.half[i]);
