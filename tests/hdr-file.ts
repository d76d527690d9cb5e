/** A Radiance file, written from the format's description. `lightAt(x, y)` gives linear RGB. */
export function encodeHdr(
  width,
  height,
  lightAt,
  { flat = false, header = '#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n' } = {},
) {
  const bytes = [...new TextEncoder().encode(`${header}\n-Y ${height} +X ${width}\n`)];
  for (let y = 0; y < height; y++) {
    const row = Array.from({ length: width }, (_, x) => {
      const light = lightAt(x, y);
      const exponent = Math.floor(Math.log2(Math.max(...light))) + 1;
      return exponent < -127
        ? [0, 0, 0, 0]
        : [...light.map((value) => Math.floor((value * 256) / 2 ** exponent)), exponent + 128];
    });
    if (flat) {
      bytes.push(...row.flat());
      continue;
    }
    bytes.push(2, 2, width >> 8, width & 255);
    for (let i = 0; i < 4 * width; i += 8) {
      const values = row.slice(i % width, (i % width) + 8).map((texel) => texel[Math.floor(i / width)]);
      bytes.push(...(new Set(values).size === 1 ? [128 + 8, values[0]] : [8, ...values]));
    }
  }
  return new Uint8Array(bytes);
}
