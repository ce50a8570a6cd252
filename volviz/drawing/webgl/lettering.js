// The text of a picture, laid out as overlay.py does. All of it goes in as text, never as markup.

import { onPage, sideOf } from "./camera.js";

export const FONT = '"DejaVu Sans", Verdana, sans-serif';

export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** Returns the title, the legends and the caption. */
export function annotations(picture) {
  return [
    element("h1", "volviz-title", picture.title),
    element("div", "volviz-legends", ...picture.legends.map(legendElement)),
    element("p", "volviz-caption", picture.caption.join(" · ")),
  ];
}

function legendElement({ title, ramp, ticks, swatches, clipped }) {
  const section = element("section", "", element("h2", "", title));
  if (ramp.length) {
    const bar = element("div", "volviz-ramp");
    bar.style.background = `linear-gradient(to top, ${ramp.join()})`;
    for (const [end, color] of [ramp[0], ramp.at(-1)].entries()) {
      if (clipped[end]) bar.appendChild(element("b", end ? "above" : "below")).style.background = color;
    }
    for (const [place, text] of ticks) {
      bar.appendChild(element("span", "", text)).style.bottom = `${100 * place}%`;
    }
    section.append(bar);
  }
  for (const { color, label, amount } of swatches) {
    const mark = element("i", "");
    mark.style.background = color;
    mark.hidden = !swatches.some((swatch) => swatch.color);
    const line = element("div", "volviz-swatch", mark, element("span", "", label), element("small", "", amount));
    section.append(Object.assign(line, { title: label }));
  }
  return section;
}

/** Labels the axes on a 2D context whose unit is a pixel of the page. */
export function writeRulers(pen, picture, view, page) {
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  sideOf(picture, view).rulers.forEach((ruler, i) => writeRuler(pen, ruler, picture.axes[i], picture, view, page));
}

function writeRuler(pen, ruler, axis, { theme, style }, view, page) {
  const { scale } = page;
  const [start, end] = ruler.ends.map((point) => onPage(point, view, page));
  const length = Math.hypot(end[0] - start[0], end[1] - start[1]);
  if (!(length > style.shortest_ruler * scale)) return;
  const [dx, dy] = [0, 1].map((i) => (end[i] - start[i]) / length);
  const middle = [0, 1].map((i) => (start[i] + end[i]) / 2);
  const center = onPage([0, 0, 0], view, page);
  const side = Math.sign(dy * (middle[0] - center[0]) - dx * (middle[1] - center[1])) || 1;
  const [outX, outY] = [side * dy, -side * dx];

  const fits = (right, y) => right < page.plotWidth && y < page.area[1][1] * scale;
  let [deepest, lastPlace, lastReach] = [0, -Infinity, 0];
  ruler.marks.forEach((mark, i) => {
    const [x, y] = onPage(mark, view, page);
    const text = fitted(pen, axis.labels[i], style.tick_size * scale, style.tick_room * scale);
    const [wide, high] = [pen.measureText(text).width / 2, (style.tick_size * scale) / 2];
    const reach = Math.min((wide + 2 * scale) / Math.abs(dx), (high + 2 * scale) / Math.abs(dy));
    if (x * dx + y * dy - lastPlace < reach + lastReach) return;
    [lastPlace, lastReach] = [x * dx + y * dy, reach];
    const depth = Math.abs(outX) * wide + Math.abs(outY) * high;
    pen.fillStyle = theme.muted;
    const offset = depth + style.tick_gap * scale;
    if (fits(x + outX * offset + wide, y + outY * offset)) pen.fillText(text, x + outX * offset, y + outY * offset);
    deepest = Math.max(deepest, 2 * depth);
  });

  const least = ruler.ends[0][1] === ruler.ends[1][1] ? -80 : 0; // The upright axis always reads upwards.
  const angle = ((((Math.atan2(-dy, dx) * 180) / Math.PI + 360 - least) % 180) + least) * (Math.PI / 180);
  const lines = [[axis.title, style.label_size, theme.text], [axis.detail, style.detail_size, theme.muted]].filter(([t]) => t);
  if (outX * Math.sin(angle) + outY * Math.cos(angle) <= 0) lines.reverse();
  lines.forEach(([text, size, color], i) => {
    const distance = deepest + (style.title_gap + style.title_line * i) * scale;
    if (!fits(middle[0] + outX * distance, middle[1] + outY * distance)) return;
    pen.save();
    pen.translate(middle[0] + outX * distance, middle[1] + outY * distance);
    pen.rotate(-angle);
    pen.fillStyle = color;
    // Name one column whole, rather than two in part.
    const fit = (words) => fitted(pen, words, size * scale, Math.max(length, style.title_room * scale));
    pen.fillText(fit(fit(text).endsWith("…") ? text.split("  ")[0] : text), 0, 0);
    pen.restore();
  });
}

/** Sets the font, and returns as much of the text as fits the room. */
function fitted(pen, text, size, room) {
  pen.font = `${size}px ${FONT}`;
  return shortened(pen, text, room);
}

export function shortened(pen, text, room) {
  text = text.slice(0, 400);
  while (text.length > 1 && pen.measureText(text).width > room) text = `${text.slice(0, -2)}…`;
  return text;
}
