/** The text of a `.cube` file that holds these functions of `[r, g, b]`. */
export function cubeFile({ curve, cube, size, header = [] }) {
  const line = (color) => color.map((part) => part.toFixed(6)).join(' ');
  const at = (index) => (Math.floor(index) % size) / (size - 1);
  const entries = (count, entry) => Array.from({ length: count }, (_, i) => line(entry(i)));
  return [
    ...header,
    ...(curve ? [`LUT_1D_SIZE ${size}`] : []),
    ...(cube ? [`LUT_3D_SIZE ${size}`] : []),
    ...(curve ? entries(size, (i) => curve([at(i), at(i), at(i)])) : []),
    ...(cube ? entries(size ** 3, (i) => cube([at(i), at(i / size), at(i / size ** 2)])) : []),
    '',
  ].join('\n');
}
