// glTF Transform's readers of the extensions that are supported. Loaded on demand: most files use none.
import * as extensions from '@gltf-transform/extensions';

export const EXTENSION_READERS = [
  extensions.EXTMeshGPUInstancing,
  extensions.EXTTextureAVIF,
  extensions.EXTTextureWebP,
  extensions.KHRLightsPunctual,
  extensions.KHRMaterialsEmissiveStrength,
  extensions.KHRMaterialsUnlit,
  extensions.KHRMeshQuantization,
  extensions.KHRTextureBasisu,
  extensions.KHRTextureTransform,
];
