// Where the stage stands in a headset's room, in metres. It mirrors desktop/room.py.

import { along, clamp, dot } from "./camera.js";

const TABLE = [0, -0.25, -0.95];
const TABLE_SCALE = 0.35;
const SCALES = [0.05, 8];
const [NEAR, FAR] = [0.05, 40];
const LEAST_SPAN = 0.02;
const DEGREES = 180 / Math.PI;

export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
export const scaled = (vector, factor) => vector.map((x) => x * factor);
export const unit = (vector) => scaled(vector, 1 / Math.max(Math.hypot(...vector), 1e-9));
export const poseOf = (transform) => DOMMatrix.fromFloat32Array(transform.matrix);

/** Returns the x, y and z axes of a pose, and then its position. It points along its own -z. */
export function columns(pose) {
  const values = [...pose.toFloat64Array()];
  return [0, 4, 8, 12].map((start) => values.slice(start, start + 3));
}

/** Poses are DOMMatrix objects that lead into the room. `stage` is the stage's, with its scale. */
export class Room {
  constructor(azimuth, head) {
    Object.assign(this, { azimuth, head });
    this.goHome();
  }

  get scale() {
    return Math.hypot(...columns(this.stage)[0]);
  }

  goHome() {
    const [, , backward, position] = columns(this.head);
    this.seat = new DOMMatrix().translate(...position).rotate(0, Math.atan2(backward[0], backward[2]) * DEGREES, 0);
    this.stage = this.seat.translate(...TABLE).rotate(0, -this.azimuth, 0).scale3d(TABLE_SCALE);
  }

  /** Takes each gripping hand's pose [before, now]. One carries the stage, and two also stretch it. */
  hold(moves) {
    if (moves.length === 1) this.stage = moves[0][1].multiply(moves[0][0].inverse()).multiply(this.stage);
    if (moves.length !== 2) return;
    const [before, now] = [0, 1].map((when) => {
      const [first, second] = moves.map((move) => columns(move[when])[3]);
      const span = along(second, first, -1);
      return { span, length: Math.hypot(...span), middle: along(first, span, 0.5) };
    });
    if (Math.min(before.length, now.length) < LEAST_SPAN) return;
    const axis = cross(before.span, now.span);
    this.stage = new DOMMatrix()
      .translate(...now.middle)
      .rotateAxisAngle(...unit(axis), Math.atan2(Math.hypot(...axis), dot(before.span, now.span)) * DEGREES)
      .scale3d(clamp((this.scale * now.length) / before.length, ...SCALES) / this.scale)
      .translate(...scaled(before.middle, -1))
      .multiply(this.stage);
  }

  /** Returns the `columns` of a pose, in the stage's units. */
  onStage(pose) {
    return columns(this.stage.inverse().multiply(pose));
  }

  /** Returns the view of an eye, whose frustum is that of an OpenGL `projection` matrix. */
  view(eye, projection) {
    const [right, up, backward, position] = this.onStage(eye);
    const edges = (shift, zoom) => [(shift - 1) / zoom, (shift + 1) / zoom];
    return {
      eye: position,
      basis: [right, up, backward].map(unit),
      window: [...edges(projection[8], projection[0]), ...edges(projection[9], projection[5])],
      near: NEAR / this.scale,
      far: FAR / this.scale,
    };
  }
}
