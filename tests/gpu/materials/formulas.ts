// The BRDFs of glTF's material extensions, times the cosine, as their specifications write them.
import { add, cross, dot, grey, length, mix, reflected, scale, times, unit } from '../lighting/optics.ts';

const fresnel = (f0, cosine, f90 = 1) => f0 + (f90 - f0) * (1 - Math.abs(cosine)) ** 5;

/** GGX with one alpha along `tangent` and another across it. */
function lobe(along, across, normal, toLight, toEye, tangent = unit(cross(normal, [0.3, 0.5, 0.8]))) {
  const local = (vector) => [tangent, cross(normal, tangent), normal].map((axis) => dot(axis, vector));
  const [l, v, h] = [toLight, toEye, unit(add(toLight, toEye))].map(local);
  if (l[2] <= 0) return 0;
  const distribution = 1 / (Math.PI * along * across * ((h[0] / along) ** 2 + (h[1] / across) ** 2 + h[2] ** 2) ** 2);
  const stretched = (vector) => length(times(vector, [along, across, 1]));
  return ((distribution * 0.5) / (l[2] * stretched(v) + v[2] * stretched(l))) * l[2];
}

export function clearcoat(material, normal, toLight, toEye) {
  const alpha = material.clearcoatRoughness ** 2;
  const coat = grey(lobe(alpha, alpha, normal, toLight, toEye));
  return mix(reflected(material, normal, toLight, toEye), coat, material.clearcoat * fresnel(0.04, dot(normal, toEye)));
}

export function specular(material, normal, toLight, toEye) {
  const { color, roughness, ior = 1.5, specularColor, specularIntensity = 1 } = material;
  const cosine = dot(toEye, unit(add(toLight, toEye)));
  const f0 = specularColor.map((part) => Math.min(((ior - 1) / (ior + 1)) ** 2 * part, 1) * specularIntensity);
  const reflectance = f0.map((part) => fresnel(part, cosine, specularIntensity));
  const diffuse = scale(color, ((1 - Math.max(...reflectance)) * Math.max(dot(normal, toLight), 0)) / Math.PI);
  return add(diffuse, scale(reflectance, lobe(roughness ** 2, roughness ** 2, normal, toLight, toEye)));
}

/** Of a metal. */
export function anisotropy({ color, roughness, anisotropy }, normal, toLight, toEye, direction) {
  const alpha = roughness ** 2;
  const stretched = lobe(alpha + (1 - alpha) * anisotropy ** 2, alpha, normal, toLight, toEye, direction);
  return color.map((f0) => fresnel(f0, dot(toEye, unit(add(toLight, toEye)))) * stretched);
}

/** Over a base that reflects nothing. */
export function sheen({ sheenColor, sheenRoughness }, normal, toLight, toEye) {
  const alpha = sheenRoughness ** 2;
  const [l, v, h] = [toLight, toEye, unit(add(toLight, toEye))].map((vector) => dot(normal, vector));
  if (l <= 0) return grey(0);
  const [a, b, c, d, e] = mix(
    [21.5473, 3.82987, 0.19823, -1.9776, -4.32054],
    [25.3245, 3.32435, 0.16801, -1.27393, -4.85967],
    (1 - alpha) ** 2,
  );
  const curve = (x) => a / (1 + b * x ** c) + d * x + e;
  const lambda = (x) => Math.exp(x < 0.5 ? curve(x) : 2 * curve(0.5) - curve(1 - x));
  const distribution = ((2 + 1 / alpha) * (1 - h * h) ** (0.5 / alpha)) / (2 * Math.PI);
  return scale(sheenColor, distribution * Math.min(1 / ((1 + lambda(v) + lambda(l)) * 4 * v * l), 1) * l);
}

export function diffuseTransmission(material, normal, toLight, toEye) {
  const { color, diffuseTransmission, diffuseTransmissionColor } = material;
  const l = dot(normal, toLight);
  if (l > 0) return reflected({ ...material, color: scale(color, 1 - diffuseTransmission) }, normal, toLight, toEye);
  const mirrored = add(toLight, scale(normal, -2 * l));
  const passing = 1 - fresnel(0.04, dot(toEye, unit(add(mirrored, toEye))));
  return scale(diffuseTransmissionColor, (diffuseTransmission * passing * -l) / Math.PI);
}
