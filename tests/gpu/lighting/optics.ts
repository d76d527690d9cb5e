// Light and geometry on the CPU, from glTF's formulas: what the lighting tests expect of the pixels.
import { plane, spawn, spawnCamera } from 'drawbridge-gpu';

export const add = (a, b) => a.map((value, i) => value + b[i]);
export const sub = (a, b) => a.map((value, i) => value - b[i]);
export const scale = (a, factor) => a.map((value) => value * factor);
export const times = (a, b) => a.map((value, i) => value * b[i]);
export const mix = (a, b, share) => a.map((value, i) => value + (b[i] - value) * share);
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a, b) => [0, 1, 2].map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
export const length = (a) => Math.hypot(...a);
export const unit = (a) => scale(a, 1 / length(a));
export const grey = (value) => [value, value, value];
export const clamp = (value) => Math.min(Math.max(value, 0), 1);

export const UP = [0, 1, 0];
export const MATTE = { color: [1, 1, 1], metallic: 0, roughness: 1 };

/** The specification's appendix B has Smith's separable visibility; Khronos's sample viewer the height-correlated. */
const VISIBILITY = {
  separable: (l, v, root) => 1 / ((l + root(l)) * (v + root(v))),
  correlated: (l, v, root) => 0.5 / (l * root(v) + v * root(l)),
};

const albedos = new Map();

/** The share of light that a white GGX lobe reflects at its first bounce, integrated over the facets' normals. */
function lobeAlbedo(roughness, eyeCosine) {
  const v = Math.max(Math.round(eyeCosine * 200), 1) / 200;
  const key = `${roughness} ${v}`;
  if (albedos.has(key)) return albedos.get(key);
  const a2 = roughness ** 4;
  const [rings, spokes] = [200, 16];
  let sum = 0;
  for (let i = 0; i < rings * spokes; i++) {
    const share = (Math.floor(i / spokes) + 0.5) / rings;
    const h = Math.sqrt((1 - share) / (1 + (a2 - 1) * share));
    const facing = Math.sqrt((1 - v * v) * (1 - h * h)) * Math.cos((Math.PI * ((i % spokes) + 0.5)) / spokes) + v * h;
    const l = 2 * facing * h - v;
    if (l > 0) sum += (VISIBILITY.correlated(l, v, (c) => Math.sqrt(a2 + (1 - a2) * c * c)) * 4 * l * facing) / h;
  }
  return albedos.set(key, sum / (rings * spokes)).get(key);
}

/**
 * glTF's BRDF times the cosine, as its appendix B layers it: a mix of a metal and a coated diffuse base. The lobe
 * gets back what it loses between microfacets, as a table of 16 roughnesses gives it.
 */
export function reflected({ color, metallic, roughness }, normal, toLight, toEye, smith = 'correlated') {
  const half = unit(add(toLight, toEye));
  const [l, v, h] = [dot(normal, toLight), Math.abs(dot(normal, toEye)), dot(normal, half)];
  if (l <= 0) return grey(0);
  const a2 = roughness ** 4;
  const distribution = a2 / (Math.PI * (h * h * (a2 - 1) + 1) ** 2);
  const specular = distribution * VISIBILITY[smith](l, v, (c) => Math.sqrt(a2 + (1 - a2) * c * c));
  const fresnel = (f0) => f0 + (1 - f0) * (1 - Math.abs(dot(toEye, half))) ** 5;
  return color.slice(0, 3).map((base) => {
    const dielectric = (1 - fresnel(0.04)) * (base / Math.PI) + fresnel(0.04) * specular;
    const f0 = 0.04 + (base - 0.04) * metallic;
    const scattered = specular * fresnel(f0) * f0 * (1 / lobeAlbedo(Math.min(roughness, 31 / 32), v) - 1);
    return ((1 - metallic) * dielectric + metallic * specular * fresnel(base) + scattered) * l;
  });
}

/** What a point or spot light of KHR_lights_punctual makes of a surface, by that extension's reference code. */
export function punctual(light, material, point, normal, toEye) {
  const { position, color = grey(1), intensity, range = Infinity, direction } = light;
  const offset = sub(position, point);
  const distance = length(offset);
  if (distance >= range) return grey(0);
  let strength = (intensity * clamp(1 - (distance / range) ** 4)) / distance ** 2;
  if (light.type === 'spot') {
    const [inner, outer] = [light.innerConeAngle ?? 0, light.outerConeAngle ?? Math.PI / 4].map(Math.cos);
    strength *= clamp((-dot(unit(direction), unit(offset)) - outer) / Math.max(0.001, inner - outer)) ** 2;
  }
  return scale(times(reflected(material, normal, unit(offset), toEye), color), strength);
}

/** The ray through the centre of each pixel, for a camera with these options in this rectangle of pixels. */
export function raysOf({ position, lookAt, fovY = Math.PI / 3, height }, [left, top, columns, rows]) {
  const forward = unit(sub(lookAt, position));
  const right = unit(cross(forward, Math.abs(forward[1]) > 0.9999 ? [0, 0, -1] : UP));
  const up = cross(right, forward);
  const half = height ? height / 2 : Math.tan(fovY / 2);
  return (x, y) => {
    const across = scale(right, ((2 * (x + 0.5 - left) - columns) / rows) * half);
    const offset = add(across, scale(up, (1 - (2 * (y + 0.5 - top)) / rows) * half));
    if (height) return { origin: add(position, offset), direction: forward };
    return { origin: position, direction: unit(add(forward, offset)) };
  };
}

/** Spawns a camera that fills the stage's canvas, and returns its rays. */
export function look({ renderer, canvas }, options) {
  const camera = spawnCamera(renderer, { ...options, ...(options.height && { projection: 'orthographic' }) });
  return Object.assign(raysOf(options, [0, 0, canvas.width, canvas.height]), { camera });
}

/** Where a ray meets the ground, y = 0. */
export const onGround = ({ origin, direction }) =>
  direction[1] < 0 ? add(origin, scale(direction, -origin[1] / direction[1])) : undefined;

export function spawnGround({ renderer }, material = MATTE, more = {}) {
  const mesh = renderer.createMesh(plane({ size: [400, 400], facing: 'y', segments: [8, 8] }));
  return spawn(renderer, { mesh, material: renderer.createMaterial(material), ...more });
}

/** Whether a ray meets a box, grown by `margin`, within `reach`. */
export function meetsBox({ origin, direction }, { position, size }, margin = 0, reach = Infinity) {
  let [enter, leave] = [0, reach];
  for (let axis = 0; axis < 3; axis++) {
    const sides = [-1, 1].map((side) => position[axis] + side * (size[axis] / 2 + margin));
    const [a, b] = sides.map((side) => (side - origin[axis]) / direction[axis]);
    enter = Math.max(enter, Math.min(a, b));
    leave = Math.min(leave, Math.max(a, b));
  }
  return enter < leave;
}

/** The direction of a place in an equirectangular picture: its middle is +X, and to the right of that lies +Z. */
export function panoramaDirection(u, v) {
  const [longitude, down] = [(u - 0.5) * 2 * Math.PI, v * Math.PI];
  return [Math.sin(down) * Math.cos(longitude), Math.cos(down), Math.sin(down) * Math.sin(longitude)];
}

export function panoramaPixels(lightFrom, width = 64) {
  const height = width / 2;
  const data = new Float16Array(width * height * 4);
  for (let i = 0; i < width * height; i++) {
    const direction = panoramaDirection(((i % width) + 0.5) / width, (Math.floor(i / width) + 0.5) / height);
    data.set([...lightFrom(direction), 1], i * 4);
  }
  return { data, width, height };
}

export const createPanorama = (renderer, lightFrom, width) =>
  renderer.createTexture({ ...panoramaPixels(lightFrom, width), format: 'rgba16float' });

/** Checks a picture against a rule, and that the rule had an opinion on at least `least` pixels. */
export function expectRule(picture, rule, least, tolerance = 2) {
  let judged = 0;
  picture.expectEverywhere((x, y) => {
    const color = rule(x, y);
    if (color) judged++;
    return color;
  }, tolerance);
  if (judged < least) throw new Error(`The rule judged ${judged} pixels, not ${least}.`);
}
