// Damages valid input a little, as mistakes do, for the tests that want a result or a DrawbridgeError.

// biome-ignore format: a list
const ODD_VALUES = [
  undefined, null, true, false, 0, -0, -1, 1, 2, 3, 0.5, 255, 65_536, 2 ** 31, 2 ** 32, 1e30, 1e300, -1e300, 1e-300,
  Number.NaN, Infinity, -Infinity, '', 'x', '1', 'constructor', '__proto__', [], [[]], [null], [1, 2, 3], {}, { length: 3 },
  { length: 2 ** 40 }, new Float32Array(3), new Uint8Array(0), new DataView(new ArrayBuffer(8)), new ArrayBuffer(8), () => 1, 5n,
];

const isList = (value) => Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
const isPlain = (value) => value?.constructor === Object;

/** A copy with one value somewhere inside replaced, dropped or resized. */
export function mutate(value, random) {
  const keys = isList(value) || isPlain(value) ? Object.keys(value) : [];
  if (keys.length === 0 || random.chance(isPlain(value) ? 0.05 : 0.4)) {
    if (isList(value) && random.chance(0.4)) return value.slice(0, random.int(value.length));
    if (typeof value === 'number' && random.chance(0.3)) return value + random.pick([1, -1, 0.5]);
    return random.pick(ODD_VALUES);
  }
  const copy = isList(value) ? value.slice() : { ...value };
  const key = random.pick(keys);
  const changed = mutate(value[key], random);
  copy[key] = ArrayBuffer.isView(copy) && typeof changed !== 'number' ? Number.NaN : changed;
  return copy;
}

/** What a call threw, unless it was a DrawbridgeError. */
export function rawException(call) {
  try {
    call();
  } catch (error) {
    if (error?.name !== 'DrawbridgeError') return error.stack?.split('\n').slice(0, 3).join(' ') ?? String(error);
  }
  return undefined;
}
