// Puts the shapes that packing.py wrote onto the graphics card.

import { dot } from "./camera.js";

const DEPTH_BUCKETS = 4096;

/** Returns a shape with what `Renderer` needs to draw it, and a `release` function. */
export function upload(gl, shape, bytes) {
  const { count } = shape;
  if (shape.kind === "dots" || shape.kind === "specks") {
    const divisor = shape.kind === "dots" ? 1 : 0;
    return { ...shape, ...vertices(gl, bytes, [[3, 0], [1, 12 * count], [4, 16 * count]], divisor) };
  }
  if (shape.kind === "lines") {
    return { ...shape, ...vertices(gl, bytes, [[3, 0, 24], [3, 12, 24], [4, 24 * count]], 1) };
  }
  if (shape.kind !== "surface") return { ...shape, ...grid(gl, shape, bytes) };
  const opaque = new Uint8Array(bytes, 24 * count, 4 * count).every((value, i) => i % 4 < 3 || value === 255);
  return { ...shape, bytes, opaque, release() {} };
}

/** Uploads three attributes, each [size, offset, stride]. The last is a colour in bytes. */
function vertices(gl, bytes, attributes, divisor) {
  const [array, buffer] = [gl.createVertexArray(), gl.createBuffer()];
  gl.bindVertexArray(array);
  gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
  gl.bufferData(gl.ARRAY_BUFFER, bytes, gl.STATIC_DRAW);
  attributes.forEach(([size, offset, stride = 0], index) => {
    gl.enableVertexAttribArray(index);
    gl.vertexAttribPointer(index, size, index === 2 ? gl.UNSIGNED_BYTE : gl.FLOAT, true, stride, offset);
    gl.vertexAttribDivisor(index, divisor);
  });
  const release = () => {
    gl.deleteBuffer(buffer);
    gl.deleteVertexArray(array);
  };
  return { array, release };
}

function grid(gl, { kind, shape, origin, spacing }, bytes) {
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_3D, texture);
  gl.pixelStorei(gl.UNPACK_ALIGNMENT, 1);
  const [stored, format, type, values] =
    kind === "volume"
      ? [gl.RGBA8, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(bytes)]
      : [gl.R16F, gl.RED, gl.HALF_FLOAT, new Uint16Array(bytes)];
  gl.texImage3D(gl.TEXTURE_3D, 0, stored, ...shape, 0, format, type, values);
  gl.texParameteri(gl.TEXTURE_3D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
  for (const side of "STR") gl.texParameteri(gl.TEXTURE_3D, gl[`TEXTURE_WRAP_${side}`], gl.CLAMP_TO_EDGE);
  return {
    texture,
    low: origin.map((x) => x - spacing / 2),
    high: origin.map((x, i) => x + spacing * (shape[i] - 0.5)),
    release: () => gl.deleteTexture(texture),
  };
}

/** All surfaces as one mesh, so that translucent triangles can be sorted across them. */
export class Mesh {
  constructor(gl, surfaces) {
    this.gl = gl;
    this.rim = surfaces.reduce((most, { rim }) => Math.max(most, rim), 0);
    const total = (name) => surfaces.reduce((sum, surface) => sum + surface[name], 0);
    const count = total("count");
    const merged = new Uint8Array(28 * count);
    this.indices = new Uint32Array(3 * total("triangles"));
    let [first, corner] = [0, 0];
    for (const { bytes, count: size } of surfaces) {
      merged.set(new Uint8Array(bytes, 0, 12 * size), 12 * first);
      merged.set(new Uint8Array(bytes, 12 * size, 12 * size), 12 * (count + first));
      merged.set(new Uint8Array(bytes, 24 * size, 4 * size), 24 * count + 4 * first);
      for (const index of new Uint32Array(bytes, 28 * size)) this.indices[corner++] = first + index;
      first += size;
    }
    this.points = new Float32Array(merged.buffer, 0, 3 * count);
    this.opaque = surfaces.every(({ opaque }) => opaque);
    this.vertices = vertices(gl, merged, [[3, 0], [3, 12 * count], [4, 24 * count]], 0);
    this.elements = gl.createBuffer();
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, this.elements);
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, this.indices, gl.DYNAMIC_DRAW);
  }

  draw(backward, resortCosine) {
    const { gl } = this;
    gl.bindVertexArray(this.vertices.array);
    if (!this.opaque && dot(backward, this.sortedFor ?? [0, 0, 0]) < resortCosine) {
      gl.bufferSubData(gl.ELEMENT_ARRAY_BUFFER, 0, this.#farthestFirst(backward));
      this.sortedFor = backward;
    }
    gl.drawElements(gl.TRIANGLES, this.indices.length, gl.UNSIGNED_INT, 0);
  }

  release() {
    this.vertices.release();
    this.gl.deleteBuffer(this.elements);
  }

  /** A counting sort, because a comparing one is too slow for a frame. */
  #farthestFirst([x, y, z]) {
    const { indices, points } = this;
    const buckets = new Uint16Array(indices.length / 3);
    const starts = new Uint32Array(DEPTH_BUCKETS + 1);
    for (let t = 0; t < buckets.length; t++) {
      let depth = 0;
      for (let i = 3 * t; i < 3 * t + 3; i++) {
        const p = 3 * indices[i];
        depth += x * points[p] + y * points[p + 1] + z * points[p + 2];
      }
      buckets[t] = Math.min(Math.max(0.5 + depth / 15, 0), 0.9999) * DEPTH_BUCKETS;
      starts[buckets[t] + 1]++;
    }
    for (let b = 0; b < DEPTH_BUCKETS; b++) starts[b + 1] += starts[b];
    const sorted = new Uint32Array(indices.length);
    for (let t = 0; t < buckets.length; t++) {
      const to = 3 * starts[buckets[t]]++;
      for (let i = 0; i < 3; i++) sorted[to + i] = indices[3 * t + i];
    }
    return sorted;
  }
}
