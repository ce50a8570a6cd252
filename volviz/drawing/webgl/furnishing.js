// What hangs in the room: axis labels, two boards and the hands' beams. It mirrors desktop/furnishing.py.

import { along, dot } from "./camera.js";
import { cross, scaled, unit } from "./room.js";

const BEAM = new ImageData(new Uint8ClampedArray([91, 156, 245, 255]), 1, 1);

export class Furnishing {
  #textures = [];

  constructor(gl) {
    this.gl = gl;
    this.beam = upload(gl, BEAM);
  }

  /** Takes what the VR panel serves: PNG images, and the labels and boards that use them. */
  async load(text) {
    const images = await Promise.all(text.images.map(decode));
    for (const { texture } of this.#textures) this.gl.deleteTexture(texture);
    this.#textures = images.map((image) => upload(this.gl, image));
    this.text = text;
  }

  /** Returns the `sheets` for `Renderer.draw`. `side` names the octant that the head is in. */
  sheets(room, side, hands, style) {
    const { labels, legend, card } = this.text;
    return [
      ...this.#facing(labels[side], room, style),
      board(this.#textures[legend], style.board_degrees, room, style),
      board(this.#textures[card], -style.board_degrees, room, style),
      ...hands.map((hand) => ({ ...this.beam, ...beam(hand, room, style) })),
    ];
  }

  /** Turns the labels to the head, upright, and leaves out those that an earlier one would hide. */
  *#facing(labels, room, style) {
    const head = room.onStage(room.head)[3];
    const backward = unit(head);
    const right = unit(cross(room.onStage(room.seat)[1], backward));
    const plane = [right, cross(backward, right)];
    const taken = [];
    for (const { image, anchor, outward, clearance, half: size, lift } of labels) {
      const [x, y] = unit(plane.map((axis) => dot(axis, outward)));
      const reach = Math.abs(x) * (size[0] + clearance[0]) + Math.abs(y) * (size[1] + clearance[1]);
      const beside = along(along(anchor, plane[0], reach * x), plane[1], reach * y);
      const middle = along(beside, unit(along(head, beside, -1)), lift);
      const ahead = Math.max(dot(along(head, middle, -1), backward), 0.1);
      const half = lift ? scaled(size, ahead / style.name_distance) : size;
      const box = plane.map((axis, i) => ({ at: dot(axis, middle) / ahead, half: half[i] / ahead }));
      if (taken.some((other) => box.every(({ at, half }, i) => Math.abs(at - other[i].at) < half + other[i].half))) continue;
      taken.push(box);
      yield { ...this.#textures[image], middle, right: scaled(plane[0], half[0]), up: scaled(plane[1], half[1]) };
    }
  }
}

function board({ texture, aspect }, degrees, room, style) {
  const [right, up, , middle] = room.onStage(room.seat.rotate(0, degrees, 0).translate(...style.board_place));
  return { texture, middle, right: scaled(right, style.board_width / 2), up: scaled(up, style.board_width / 2 / aspect) };
}

function beam(hand, room, style) {
  const [, , backward, start] = room.onStage(hand);
  const up = scaled(backward, -style.beam_length / 2);
  const across = unit(cross(up, along(room.onStage(room.head)[3], start, -1)));
  return { middle: along(start, up, 1), right: scaled(across, style.beam_width / 2 / room.scale), up };
}

function decode(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  return createImageBitmap(new Blob([bytes]), { premultiplyAlpha: "premultiply" });
}

function upload(gl, image) {
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, image);
  gl.generateMipmap(gl.TEXTURE_2D);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR_MIPMAP_LINEAR);
  for (const side of "ST") gl.texParameteri(gl.TEXTURE_2D, gl[`TEXTURE_WRAP_${side}`], gl.CLAMP_TO_EDGE);
  return { texture, aspect: image.width / image.height };
}
