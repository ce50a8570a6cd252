// The browser's shaders. The functions that shade, and every constant, come from style.py.

export const PREAMBLE = `#version 300 es
precision highp float;
precision highp sampler2D; // The default is 8 bits on a phone, too few for depth.
precision highp sampler3D;
uniform mat4 toClip;
uniform mat3 basis;     // Columns: the eye's right, up and backward.
uniform vec3 eye;
uniform vec4 frustum;   // Left, right, bottom and top, one unit ahead.
uniform vec2 clipping, pixels;
`;

const CORNER = "vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0";

const FULL_SCREEN = `out vec2 place;
void main() { place = 0.5 + 0.5 * (${CORNER}); gl_Position = vec4(2.0 * place - 1.0, 0, 1); }`;

const RAY = `in vec2 place; out vec4 result;
uniform sampler2D solidColor, solidDepth;
uniform sampler3D cells;
uniform vec3 low, high;
uniform float stride;

vec3 ray() { return normalize(basis * vec3(mix(frustum.xz, frustum.yw, place), -1)); }

float solidAhead() {
  float depth = texture(solidDepth, place).r;
  return clipping.x * clipping.y / (clipping.y - depth * (clipping.y - clipping.x));
}

vec2 crossing(vec3 direction) {
  vec3 a = (low - eye) / direction, b = (high - eye) / direction;
  vec3 enter = min(a, b), leave = max(a, b);
  return vec2(max(max(enter.x, enter.y), max(enter.z, 0.0)), min(min(leave.x, leave.y), leave.z));
}

vec4 cell(vec3 point) { return textureLod(cells, (point - low) / (high - low), 0.0); }
`;

export const SHADERS = {
  dots: [
    `layout(location = 0) in vec3 center; layout(location = 1) in float radius; layout(location = 2) in vec4 tint;
    out vec2 offset; out vec3 color;
    void main() {
      offset = ${CORNER};
      color = tint.rgb;
      gl_Position = toClip * vec4(center + basis * vec3(radius * offset, 0), 1);
    }`,
    `in vec2 offset; in vec3 color; out vec4 result;
    void main() {
      float distance2 = dot(offset, offset);
      if (distance2 > 1.0) discard;
      result = vec4(ballColor(color, distance2), 1);
    }`,
  ],
  specks: [
    `layout(location = 0) in vec3 center; layout(location = 1) in float radius; layout(location = 2) in vec4 tint;
    uniform float width; out vec4 color; out float gain;
    void main() {
      gl_Position = toClip * vec4(center, 1);
      vec2 drawn = speck(2.0 * radius * pixels.y / (frustum.w - frustum.z) / gl_Position.w, width);
      gl_PointSize = drawn.x;
      gain = drawn.y;
      color = tint;
    }`,
    `in vec4 color; in float gain; out vec4 result;
    void main() { result = speckColor(color, gain, gl_PointCoord); }`,
  ],
  lines: [
    `layout(location = 0) in vec3 start; layout(location = 1) in vec3 end; layout(location = 2) in vec4 tint;
    uniform float width; out vec4 color;
    void main() {
      vec2 corner = ${CORNER};
      vec4 a = toClip * vec4(start, 1), b = toClip * vec4(end, 1);
      vec2 direction = normalize((b.xy / b.w - a.xy / a.w) * pixels + 1e-6);
      gl_Position = corner.x < 0.0 ? a : b;
      gl_Position.xy += corner.y * width * vec2(-direction.y, direction.x) / pixels * gl_Position.w;
      color = tint;
    }`,
    `in vec4 color; out vec4 result; void main() { result = color; }`,
  ],
  surface: [
    `layout(location = 0) in vec3 point; layout(location = 1) in vec3 outward; layout(location = 2) in vec4 tint;
    out vec4 color; out vec3 normal, toEye;
    void main() { color = tint; normal = outward; toEye = eye - point; gl_Position = toClip * vec4(point, 1); }`,
    `in vec4 color; in vec3 normal, toEye; uniform float rim; out vec4 result;
    void main() { result = surfaceColor(color, normal, toEye, rim); }`,
  ],
  copy: [FULL_SCREEN, `${RAY} void main() { result = vec4(texture(solidColor, place).rgb, 1); }`],
  composite: [
    FULL_SCREEN,
    `${RAY} uniform sampler2D rays;
    void main() {
      vec4 light = texture(rays, place);
      result = vec4(light.rgb + (1.0 - light.a) * texture(solidColor, place).rgb, 1);
    }`,
  ],
  volume: [
    FULL_SCREEN,
    `${RAY} uniform float extinction;
    void main() {
      vec3 direction = ray();
      vec2 span = crossing(direction);
      float stop = min(span.y, solidAhead() / -dot(direction, basis[2]));
      vec4 sum = vec4(0);
      for (float t = span.x + 0.5 * stride; t < stop && sum.a < 0.996; t += stride) {
        vec4 value = cell(eye + t * direction);
        sum += (1.0 - sum.a) * (1.0 - exp(-extinction * stride * value.a * value.a)) * vec4(value.rgb, 1);
      }
      result = sum;
    }`,
  ],
  xray: [
    FULL_SCREEN,
    `${RAY} uniform float attenuation, densest, xray_film; uniform vec2 xray_hues, xray_saturations, xray_nearness;
    void main() {
      vec3 direction = ray();
      vec2 span = crossing(direction);
      float mass = 0.0, moment = 0.0, peak = 0.0;
      for (float t = span.x + 0.5 * stride; t < span.y; t += stride) {
        float density = cell(eye + t * direction).r;
        mass += density;
        moment += density * t;
        peak = max(peak, density);
      }
      float behindMiddle = moment / max(mass, 1e-9) - distance(eye, 0.5 * (low + high));
      float nearness = clamp(xray_nearness.x - xray_nearness.y * behindMiddle / distance(low, high), 0.0, 1.0);
      float saturation = mix(xray_saturations.x, xray_saturations.y, nearness);
      vec3 sextant = mod(xray_hues.x + xray_hues.y * min(peak / densest, 1.0) + vec3(5, 3, 1), 6.0);
      vec3 hue = 1.0 - saturation * clamp(2.0 - abs(sextant - 2.0), 0.0, 1.0);
      bool covered = solidAhead() < dot(eye, basis[2]) + xray_film;
      float value = covered ? 0.0 : 1.0 - exp(-attenuation * mass * stride);
      result = value * vec4(hue, 1);
    }`,
  ],
};
