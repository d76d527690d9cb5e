// White balance as von Kries adaptation: the eye's three cones are scaled, so that white takes on another light's colour.
import { mat3, vec3 } from 'gl-matrix';

// By columns.
const RGB_TO_XYZ: mat3 = [0.412391, 0.212639, 0.019331, 0.357584, 0.715169, 0.119195, 0.180481, 0.072192, 0.950532];
/** Bradford's cone responses. */
const XYZ_TO_CONES: mat3 = [0.8951, -0.7502, 0.0389, 0.2664, 1.7135, -0.0685, -0.1614, 0.0367, 1.0296];
const D65 = [0.3127, 0.329];

const blank = (): mat3 => new Float64Array(9);
const daylightY = (x: number) => 2.87 * x - 3 * x * x - 0.275;
const conesOf = ([x, y]: number[]) => vec3.transformMat3([0, 0, 0], [x / y, 1, (1 - x - y) / y], XYZ_TO_CONES);

/** The rows of a matrix for linear RGB, each padded to four. White keeps its luminance. */
export function whiteBalance(temperature: number, tint: number): number[] {
  // Along the CIE's daylight locus, from about 3,700 K to 15,000 K, and across it.
  const x = D65[0] + temperature * (temperature > 0 ? 0.085 : 0.05);
  const y = D65[1] + daylightY(x) - daylightY(D65[0]) - 0.04 * tint;
  const [long, medium, short] = vec3.divide([0, 0, 0], conesOf([x, y]), conesOf(D65));
  const toCones = mat3.multiply(blank(), XYZ_TO_CONES, RGB_TO_XYZ);
  const m = mat3.multiply(blank(), [long, 0, 0, 0, medium, 0, 0, 0, short], toCones);
  mat3.multiply(m, mat3.invert(blank(), toCones) as mat3, m);
  return [0, 1, 2].flatMap((row) => [m[row], m[3 + row], m[6 + row], 0]);
}
