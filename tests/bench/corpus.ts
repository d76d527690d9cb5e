// The public sample files that scenes use, as paths in the corpus.

export const FOX = 'gltf/Fox/Fox.gltf';
export const KNIGHT = 'gltf/KayKitKnight/Knight.glb';

const lettered = (name: string, letters: string) => [...letters].map((letter) => `${name}_${letter}`);

/** 41 models that all name one image. */
export const CITY_KIT = [
  ...['base', 'bench', 'bush', 'dumpster', 'firehydrant', 'streetlight', 'watertower'],
  ...lettered('box', 'AB'),
  ...lettered('trash', 'AB'),
  ...lettered('trafficlight', 'ABC'),
  ...lettered('building', 'ABCDEFGH').flatMap((name) => [name, `${name}_withoutBase`]),
  ...['hatchback', 'police', 'sedan', 'stationwagon', 'taxi'].map((name) => `car_${name}`),
  ...['corner', 'corner_curved', 'junction', 'straight', 'straight_crossing', 'tsplit'].map((name) => `road_${name}`),
].map((name) => `kits/city/${name}.gltf`);
