// A picture in a WebXR session: both eyes, the controllers, and the frame rate.

import { sideOf } from "./camera.js";
import { Furnishing } from "./furnishing.js";
import { poseOf, Room, scaled } from "./room.js";

const [GRIP, STICK_PRESS, UPPER_BUTTON] = [1, 3, 5]; // In the xr-standard mapping.
const [PUSHED, RELEASED] = [0.7, 0.3];

/** Lowers quality when frames are late. A browser hides its spare time, so raising it is a trial. */
class Pacer {
  static QUALITIES = [
    { draft: false, raySpacing: 1, share: 1 },
    ...[[1, 1], [2, 1], [3, 0.8], [4, 0.6]].map(([raySpacing, share]) => ({ draft: true, raySpacing, share })),
  ];
  step = 0;
  #late = 0;
  #timely = 0;
  #patience = 200;

  get quality() {
    return Pacer.QUALITIES[this.step];
  }

  record(time, rate) {
    const late = time - this.last > 1400 / rate;
    this.last = time;
    this.#late = late ? this.#late + 1 : Math.max(this.#late - 0.2, 0);
    this.#timely = late ? 0 : this.#timely + 1;
    const change = (this.#late >= 4) - (this.#timely >= this.#patience);
    if (!change) return;
    this.#late = this.#timely = 0;
    if (!Pacer.QUALITIES[this.step + change]) return;
    this.step += change;
    if (change < 0) this.#patience *= 2;
  }
}

/** `user` hears `point(origin, direction)`, `step("mode" or "level", ±1)` and `fail(error)`. */
export class Immersion {
  pacer = new Pacer();
  #hands = new Map();
  #loading = Promise.resolve();

  constructor(session, painter, user) {
    Object.assign(this, { session, painter, user });
    session.addEventListener("select", (event) => this.#point(event));
  }

  /** Starts drawing. The stage is turned so that the side at `azimuth` faces the user. */
  async start(azimuth) {
    const { session, painter } = this;
    await painter.gl.makeXRCompatible();
    session.updateRenderState({ baseLayer: new XRWebGLLayer(session, painter.gl, { antialias: false, depth: false }) });
    this.furnishing = new Furnishing(painter.gl);
    this.space = await session.requestReferenceSpace("local");
    this.space.addEventListener("reset", () => (this.room = null)); // The user has recentred.
    this.azimuth = azimuth;
    session.requestAnimationFrame((time, frame) => this.#frame(time, frame));
  }

  /** Shows a picture with what `fetchText` resolves to. Loads take turns, and outdated ones are skipped. */
  show(picture, fetchText) {
    const load = async () => {
      if (load !== this.latest) return;
      const [text] = await Promise.all([fetchText(), this.painter.load(picture)]);
      await this.furnishing.load(text);
    };
    this.latest = load;
    this.#loading = this.#loading.then(load).catch((error) => load === this.latest && this.user.fail(error));
  }

  #frame(time, frame) {
    const { session } = this;
    session.requestAnimationFrame((time, frame) => this.#frame(time, frame));
    const viewer = frame.getViewerPose(this.space);
    if (!viewer || !this.furnishing.text) return;
    const head = poseOf(viewer.transform);
    this.room ??= new Room(this.azimuth, head);
    this.room.head = head;
    this.#follow(frame);
    this.#draw(viewer.views);
    if (session.visibilityState === "visible") this.pacer.record(time, session.frameRate ?? 60);
  }

  #draw(eyes) {
    const { room, painter: { renderer }, pacer: { quality } } = this;
    const layer = this.session.renderState.baseLayer;
    const side = sideOf(renderer.picture, room.view(room.head, eyes[0].projectionMatrix));
    const octant = Object.keys(renderer.picture.sides).find((key) => renderer.picture.sides[key] === side);
    const { style } = renderer.picture;
    const sheets = this.furnishing.sheets(room, octant, [...this.#hands.values()].map(({ pose }) => pose), style);
    for (const eye of eyes) {
      eye.requestViewportScale?.(quality.share);
      const { x, y, width, height } = layer.getViewport(eye);
      if (!width) continue;
      const options = { target: layer.framebuffer, lineScale: width / style.line_pixels, raySpacing: quality.raySpacing, draft: quality.draft, side, sheets };
      renderer.draw(room.view(poseOf(eye.transform), eye.projectionMatrix), [x, y, width, height], options);
    }
  }

  /** A hand that is not tracked, or whose buttons belong to the headset's own menu, lets go. */
  #follow(frame) {
    const [before, moves] = [this.#hands, []];
    this.#hands = new Map();
    for (const source of this.session.visibilityState === "visible" ? this.session.inputSources : []) {
      const found = source.targetRayMode === "tracked-pointer" && frame.getPose(source.targetRaySpace, this.space);
      if (!found) continue;
      const old = before.get(source);
      const held = source.gamepad?.buttons.map((button) => button?.pressed) ?? [];
      const hand = { pose: poseOf(found.transform), held, pushed: old?.pushed };
      this.#hands.set(source, hand);
      if (!old) continue;
      if (held[GRIP] && old.held[GRIP]) moves.push([old.pose, hand.pose]);
      if (held[STICK_PRESS] && !old.held[STICK_PRESS]) this.room.goHome();
      if (held[UPPER_BUTTON] && !old.held[UPPER_BUTTON]) this.session.end();
      this.#flick(hand, source.gamepad?.axes.slice(-2) ?? []);
    }
    this.room.hold(moves);
  }

  #flick(hand, [right = 0, backward = 0]) {
    const push = Math.max(Math.abs(right), Math.abs(backward));
    if (push < RELEASED) hand.pushed = false;
    if (push < PUSHED || hand.pushed) return;
    hand.pushed = true;
    if (Math.abs(right) > Math.abs(backward)) this.user.step("mode", Math.sign(right));
    else this.user.step("level", -Math.sign(backward));
  }

  /** The event comes from a trigger, a pinch or a tap alike. */
  #point({ frame, inputSource }) {
    const found = this.room && frame.getPose(inputSource.targetRaySpace, this.space);
    if (!found) return;
    const [, , backward, origin] = this.room.onStage(poseOf(found.transform));
    this.user.point(origin, scaled(backward, -1));
  }
}
