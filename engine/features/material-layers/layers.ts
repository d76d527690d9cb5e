// The layers that a material can have. Each is a shader chunk, and is fetched when a material first switches it on.

import type { LayerField, LayerMap, LayerValues } from '../../core/resources/material-layers.ts';
import type { Hooks } from '../../core/shading/chunk.ts';

export type LayerFactor = Exclude<LayerField, LayerMap>;

export interface Layer {
  readonly name: string;
  isOn(values: LayerValues): unknown;
  /** With their defaults. Its code reads them from `layersOf(in)`. */
  readonly factors: Pick<LayerValues, LayerFactor>;
  /** Its code reads `clearcoatMap` as `clearcoatTexel(in)`, which is white where the material has none. */
  readonly maps: readonly LayerMap[];
  readonly defines?: readonly string[];
  readonly varyings?: string;
  readonly hooks: Hooks;
  load(): Promise<{ default: string }>;
}

const WHITE = [1, 1, 1];

const isThick = ({ thickness, transmission, diffuseTransmission }: LayerValues) =>
  thickness && (transmission || diffuseTransmission);

export const LIGHT_MAP: Layer = {
  name: 'light map',
  isOn: ({ lightMap }) => lightMap,
  factors: { lightMapIntensity: 1 },
  maps: ['lightMap'],
  hooks: { receive: 'readLightMap', irradiance: 'bakedIrradiance', light: 'bakeUnlit' },
  load: () => import('./chunks/light-map.wgsl?raw'),
};

export const TRANSMISSION = {
  name: 'transmission',
  isOn: ({ transmission }) => transmission,
  factors: { transmission: 0, ior: 1.5 },
  maps: ['transmissionMap'],
  hooks: {
    receive: 'readTransmission',
    surface: 'noteRoughness',
    direct: 'transmitDirect',
    indirect: 'transmitIndirect',
    test: 'thinShadow',
    output: 'showThrough',
  },
  load: () => import('./transmission/transmission.ts'),
} satisfies Layer;

/** From the inside out, which is the order of their hooks. */
export const LAYERS: readonly Layer[] = [
  {
    name: 'glossiness',
    isOn: ({ glossinessMap }) => glossinessMap,
    factors: {},
    maps: ['glossinessMap'],
    hooks: { receive: 'readGlossiness' },
    load: () => import('./chunks/glossiness.wgsl?raw'),
  },
  {
    name: 'specular',
    isOn: ({ ior = 1.5, specularIntensity = 1, specularColor = WHITE, specularIntensityMap, specularColorMap }) =>
      ior !== 1.5 ||
      specularIntensity !== 1 ||
      specularColor.some((part) => part !== 1) ||
      specularIntensityMap ||
      specularColorMap,
    factors: { specularColor: WHITE, specularIntensity: 1, ior: 1.5 },
    maps: ['specularIntensityMap', 'specularColorMap'],
    hooks: { receive: 'readSpecular' },
    load: () => import('./chunks/specular.wgsl?raw'),
  },
  {
    name: 'anisotropy',
    isOn: ({ anisotropy }) => anisotropy,
    factors: { anisotropy: 0, anisotropyRotation: 0 },
    maps: ['anisotropyMap'],
    defines: ['NEEDS_UV', 'NEEDS_TANGENT'],
    hooks: { receive: 'readAnisotropy', direct: 'stretchHighlight', indirect: 'stretchReflection' },
    load: () => import('./chunks/anisotropy.wgsl?raw'),
  },
  {
    name: 'iridescence',
    isOn: ({ iridescence }) => iridescence,
    factors: {
      iridescence: 0,
      iridescenceIor: 1.3,
      iridescenceThicknessMinimum: 100,
      iridescenceThicknessMaximum: 400,
    },
    maps: ['iridescenceMap', 'iridescenceThicknessMap'],
    hooks: { receive: 'readIridescence', light: 'prepareFilm', direct: 'filmDirect', indirect: 'filmIndirect' },
    load: () => import('./chunks/iridescence.wgsl?raw'),
  },
  LIGHT_MAP,
  {
    name: 'volume',
    isOn: isThick,
    factors: { attenuationColor: WHITE, attenuationDistance: Infinity, thickness: 0 },
    maps: ['thicknessMap'],
    defines: ['VOLUME'],
    varyings: '#if LIT\n@next thicknessScale: f32,\n#endif',
    hooks: { handOn: 'handOnThicknessScale', receive: 'readVolume' },
    load: () => import('./chunks/volume.wgsl?raw'),
  },
  {
    name: 'diffuse transmission',
    isOn: ({ diffuseTransmission }) => diffuseTransmission,
    factors: { diffuseTransmissionColor: WHITE, diffuseTransmission: 0 },
    maps: ['diffuseTransmissionMap', 'diffuseTransmissionColorMap'],
    defines: ['LIT_FROM_BEHIND'],
    hooks: {
      receive: 'readDiffuseTransmission',
      direct: 'shineThroughDirect',
      indirect: 'shineThroughIndirect',
      receiver: 'receiveFromBehind',
    },
    load: () => import('./chunks/diffuse-transmission.wgsl?raw'),
  },
  TRANSMISSION,
  {
    name: 'dispersion',
    isOn: ({ dispersion, transmission, thickness }) => dispersion && transmission && thickness,
    factors: { dispersion: 0 },
    maps: [],
    hooks: { receive: 'readDispersion', refracted: 'disperse' },
    load: () => import('./chunks/dispersion.wgsl?raw'),
  },
  {
    name: 'sheen',
    isOn: ({ sheen, sheenColor }) => (sheen ?? sheenColor) && (sheenColor ?? WHITE).some((part) => part > 0),
    factors: { sheenColor: WHITE, sheen: 1, sheenRoughness: 1 },
    maps: ['sheenColorMap', 'sheenRoughnessMap'],
    hooks: { receive: 'readSheen', coatDirect: 'sheenDirect', coatIndirect: 'sheenIndirect' },
    load: () => import('./chunks/sheen.wgsl?raw'),
  },
  {
    name: 'clearcoat',
    isOn: ({ clearcoat }) => clearcoat,
    factors: { clearcoat: 0, clearcoatRoughness: 0, clearcoatNormalScale: 1 },
    maps: ['clearcoatMap', 'clearcoatRoughnessMap', 'clearcoatNormalMap'],
    defines: ['LIT_FROM_BEHIND'],
    hooks: {
      receive: 'readClearcoat',
      coatDirect: 'clearcoatDirect',
      coatIndirect: 'clearcoatIndirect',
      emitted: 'dimEmission',
      receiver: 'receiveOnCoat',
    },
    load: () => import('./chunks/clearcoat.wgsl?raw'),
  },
];
