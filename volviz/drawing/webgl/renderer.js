// Draws a picture with WebGL 2: first what is solid, then rays that stop at it.
//
// vtk.js cannot stand in here. It has no X-ray, no round dots, and it hides a volume that lies
// inside a translucent surface, so it would not give the picture that the server does.

import { Mesh, upload } from "./buffers.js";
import { clipMatrix, sideOf } from "./camera.js";
import { PREAMBLE, SHADERS } from "./shaders.js";

// An image with premultiplied alpha. `right` and `up` lead from its middle to its edges.
const SHEET = [
  `uniform vec3 middle, right, up; out vec2 place;
  void main() {
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
    place = 0.5 + vec2(0.5, -0.5) * corner;
    gl_Position = toClip * vec4(middle + corner.x * right + corner.y * up, 1);
  }`,
  `in vec2 place; uniform sampler2D image; out vec4 result;
  void main() { result = texture(image, place, -0.6); if (result.a < 0.04) discard; }`,
];
const PROGRAMS = { ...SHADERS, sheet: SHEET };

export class Renderer {
  #programs = {};
  #shapes = new Map();
  #walls = new Map();
  #meshes = [null, null]; // The opaque surfaces, and the translucent ones.

  constructor(gl) {
    this.gl = gl;
    this.solids = { frame: gl.createFramebuffer(), color: gl.createTexture(), depth: gl.createTexture() };
    this.rays = { frame: gl.createFramebuffer(), color: gl.createTexture() };
  }

  /** Returns whether the shape with this number is on the graphics card already. */
  has(number) {
    return this.#shapes.has(number);
  }

  /** Shows a picture from now on. `bytes` maps the numbers of new shapes to their ArrayBuffers. */
  load(picture, bytes) {
    const kept = new Map(
      picture.shapes.map((s) => [s.number, this.#shapes.get(s.number) ?? upload(this.gl, s, bytes.get(s.number))]),
    );
    for (const [index, opaque] of [true, false].entries()) {
      const surfaces = (shapes) => [...shapes.values()].filter((s) => s.kind === "surface" && s.opaque === opaque);
      const numbers = (shapes) => surfaces(shapes).map((shape) => shape.number).join();
      if (numbers(kept) === numbers(this.#shapes)) continue;
      this.#meshes[index]?.release();
      this.#meshes[index] = numbers(kept) ? new Mesh(this.gl, surfaces(kept)) : null;
    }
    for (const [number, shape] of this.#shapes) if (!kept.has(number)) shape.release();
    for (const lines of this.#walls.values()) lines.release();
    this.#walls.clear();
    this.#shapes = kept;
    this.picture = picture;
  }

  /**
   * Draws into `viewport` ([x, y, width, height]) of `target`, by default the canvas.
   * `lineScale` thickens lines. A volume's rays are `raySpacing` pixels apart, and a `draft` takes longer steps on them.
   * A headset gives both eyes the same `side` of the box, and hangs `sheets` of text among the shapes.
   */
  draw(view, viewport, { target = null, lineScale = 1, raySpacing = 1, draft = false, side = sideOf(this.picture, view), sheets = [] } = {}) {
    const { gl } = this;
    const [, , width, height] = viewport;
    const shapes = [this.#wallsOf(side), ...this.#shapes.values()];
    const use = (name) => this.#use(name, view, width, height);

    this.#bindSolids(width, height);
    gl.enable(gl.DEPTH_TEST);
    for (const shape of shapes.filter(({ kind }) => kind === "dots" || kind === "lines")) {
      gl.uniform1f(use(shape.kind)("width"), Math.max(1, (shape.width ?? 1) * lineScale));
      gl.bindVertexArray(shape.array);
      gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, shape.count);
    }
    if (sheets.length) this.#drawSheets(sheets, use("sheet"));
    const [opaque, translucent] = this.#meshes;
    const drawMesh = (mesh) => {
      gl.uniform1f(use("surface")("rim"), mesh.rim);
      mesh.draw(view.basis[2], this.picture.style.resort_cosine);
    };
    if (opaque) drawMesh(opaque);
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA);
    gl.depthMask(false);
    for (const shape of shapes.filter(({ kind }) => kind === "specks")) {
      gl.uniform1f(use("specks")("width"), lineScale);
      gl.bindVertexArray(shape.array);
      gl.drawArrays(gl.POINTS, 0, shape.count);
    }
    if (translucent) drawMesh(translucent);
    gl.depthMask(true);
    gl.disable(gl.BLEND);
    gl.disable(gl.DEPTH_TEST);

    // Rays go to an image of their own, so that they can be few while all else stays sharp.
    const field = shapes.find((shape) => shape.texture);
    if (field) {
      this.#bindRays(Math.ceil(width / raySpacing), Math.ceil(height / raySpacing));
      this.#cover(use(field.kind), { field, draft });
    }
    gl.bindFramebuffer(gl.FRAMEBUFFER, target);
    gl.viewport(...viewport);
    this.#cover(use(field ? "composite" : "copy"), { rays: field && this.rays.color });
  }

  #bindRays(width, height) {
    const { gl, rays } = this;
    gl.bindFramebuffer(gl.FRAMEBUFFER, rays.frame);
    if (rays.size !== `${width}x${height}`) {
      rays.size = `${width}x${height}`;
      gl.bindTexture(gl.TEXTURE_2D, rays.color);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, width, height, 0, gl.RGBA, gl.UNSIGNED_BYTE, null);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
      for (const side of "ST") gl.texParameteri(gl.TEXTURE_2D, gl[`TEXTURE_WRAP_${side}`], gl.CLAMP_TO_EDGE);
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, rays.color, 0);
    }
    gl.viewport(0, 0, width, height);
  }

  /** Runs the program in use on every pixel: to cast rays through a `field`, or to show what was drawn. */
  #cover(uniform, { field, draft, rays }) {
    const { gl, solids, picture: { style } } = this;
    const inputs = { solidColor: solids.color, solidDepth: solids.depth, cells: field?.texture ?? null, rays: rays ?? null };
    Object.entries(inputs).forEach(([name, texture], unit) => {
      gl.activeTexture(gl.TEXTURE0 + unit);
      gl.bindTexture(name === "cells" ? gl.TEXTURE_3D : gl.TEXTURE_2D, texture);
      gl.uniform1i(uniform(name), unit);
    });
    if (field) {
      for (const name of ["low", "high"]) gl.uniform3fv(uniform(name), field[name]);
      for (const name of ["extinction", "attenuation", "densest"]) gl.uniform1f(uniform(name), field[name] ?? 0);
      gl.uniform1f(uniform("stride"), field.spacing * (draft ? style.draft_ray_step : style.ray_step));
      gl.uniform1f(uniform("xray_film"), style.xray_film);
      for (const name of ["xray_hues", "xray_saturations", "xray_nearness"]) gl.uniform2fv(uniform(name), style[name]);
    }
    gl.bindVertexArray(null);
    gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
  }

  #drawSheets(sheets, uniform) {
    const { gl } = this;
    const places = ["middle", "right", "up"].map((name) => [name, uniform(name)]);
    gl.bindVertexArray(null);
    gl.activeTexture(gl.TEXTURE0);
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    for (const sheet of sheets) {
      for (const [name, place] of places) gl.uniform3fv(place, sheet[name]);
      gl.bindTexture(gl.TEXTURE_2D, sheet.texture);
      gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
    }
    gl.disable(gl.BLEND);
  }

  #wallsOf(side) {
    if (!this.#walls.has(side)) {
      const count = side.colors.length / 4;
      const bytes = new Uint8Array(28 * count);
      new Float32Array(bytes.buffer).set(side.segments);
      bytes.set(side.colors, 24 * count);
      this.#walls.set(side, upload(this.gl, { kind: "lines", count, width: 1 }, bytes));
    }
    return this.#walls.get(side);
  }

  #bindSolids(width, height) {
    const { gl, solids } = this;
    gl.bindFramebuffer(gl.FRAMEBUFFER, solids.frame);
    if (solids.size !== `${width}x${height}`) {
      solids.size = `${width}x${height}`;
      for (const [texture, slot, stored, format, type] of [
        [solids.color, gl.COLOR_ATTACHMENT0, gl.RGBA8, gl.RGBA, gl.UNSIGNED_BYTE],
        [solids.depth, gl.DEPTH_ATTACHMENT, gl.DEPTH_COMPONENT24, gl.DEPTH_COMPONENT, gl.UNSIGNED_INT],
      ]) {
        gl.bindTexture(gl.TEXTURE_2D, texture);
        gl.texImage2D(gl.TEXTURE_2D, 0, stored, width, height, 0, format, type, null);
        gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
        gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
        gl.framebufferTexture2D(gl.FRAMEBUFFER, slot, gl.TEXTURE_2D, texture, 0);
      }
    }
    gl.viewport(0, 0, width, height);
    const channels = this.picture.theme.background.match(/\w\w/g).map((hex) => parseInt(hex, 16) / 255);
    gl.clearColor(...channels, 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
  }

  /** Switches to a program, gives it the view, and returns a function that finds its uniforms. */
  #use(name, view, width, height) {
    const { gl } = this;
    const program = (this.#programs[name] ??= compile(gl, PROGRAMS[name].map((source) => this.picture.shading + source)));
    const uniform = (key) => gl.getUniformLocation(program, key);
    gl.useProgram(program);
    gl.uniformMatrix4fv(uniform("toClip"), true, clipMatrix(view));
    gl.uniformMatrix3fv(uniform("basis"), false, view.basis.flat());
    gl.uniform3fv(uniform("eye"), view.eye);
    gl.uniform4fv(uniform("frustum"), view.window);
    gl.uniform2f(uniform("clipping"), view.near, view.far);
    gl.uniform2f(uniform("pixels"), width, height);
    return uniform;
  }
}

function compile(gl, sources) {
  const program = gl.createProgram();
  const shaders = [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].map((kind, index) => {
    const shader = gl.createShader(kind);
    gl.shaderSource(shader, PREAMBLE + sources[index]);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
    return shader;
  });
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS) && !gl.isContextLost()) {
    throw new Error(shaders.map((shader) => gl.getShaderInfoLog(shader)).join("") + gl.getProgramInfoLog(program));
  }
  return program;
}
