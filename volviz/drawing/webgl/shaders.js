// The browser's shaders. Their constants match actors.py, levoy.py and layers/xray.py.

export const PREAMBLE = `#version 300 es
precision highp float;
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
      result = vec4(color * (0.6 + 0.45 * sqrt(1.0 - distance2)), 1);
    }`,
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
    out vec4 color; out vec3 normal;
    void main() { color = tint; normal = outward; gl_Position = toClip * vec4(point, 1); }`,
    `in vec4 color; in vec3 normal; out vec4 result;
    void main() {
      result = color;
      if (length(normal) < 1e-4) return;
      float facing = abs(dot(normalize(normal), basis[2]));
      result.rgb *= 0.42 + 0.62 * facing + 0.25 * pow(max(2.0 * facing * facing - 1.0, 0.0), 30.0);
    }`,
  ],
  copy: [FULL_SCREEN, `${RAY} void main() { result = vec4(texture(solidColor, place).rgb, 1); }`],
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
      result = vec4(sum.rgb + (1.0 - sum.a) * texture(solidColor, place).rgb, 1);
    }`,
  ],
  xray: [
    FULL_SCREEN,
    `${RAY} uniform float attenuation, densest;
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
      float saturation = mix(0.35, 0.85, clamp(0.7 - 1.6 * behindMiddle / distance(low, high), 0.0, 1.0));
      vec3 sextant = mod(3.6 + 3.3 * min(peak / densest, 1.0) + vec3(5, 3, 1), 6.0);
      vec3 hue = 1.0 - saturation * clamp(2.0 - abs(sextant - 2.0), 0.0, 1.0);
      bool covered = solidAhead() < dot(eye, basis[2]) + 0.02;
      float value = covered ? 0.0 : 1.0 - exp(-attenuation * mass * stride);
      result = vec4(mix(texture(solidColor, place).rgb, hue, value), 1);
    }`,
  ],
};
