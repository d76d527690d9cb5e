// glTF Transform's readers of the extensions that are supported. Loaded on demand: most files use none.
import * as extensions from '@gltf-transform/extensions';

export const EXTENSION_READERS = [
  extensions.EXTMeshGPUInstancing,
  extensions.EXTTextureAVIF,
  extensions.EXTTextureWebP,
  extensions.KHRLightsPunctual,
  extensions.KHRMaterialsAnisotropy,
  extensions.KHRMaterialsClearcoat,
  extensions.KHRMaterialsDiffuseTransmission,
  extensions.KHRMaterialsDispersion,
  extensions.KHRMaterialsEmissiveStrength,
  extensions.KHRMaterialsIOR,
  extensions.KHRMaterialsIridescence,
  extensions.KHRMaterialsPBRSpecularGlossiness,
  extensions.KHRMaterialsSheen,
  extensions.KHRMaterialsSpecular,
  extensions.KHRMaterialsTransmission,
  extensions.KHRMaterialsUnlit,
  extensions.KHRMaterialsVariants,
  extensions.KHRMaterialsVolume,
  extensions.KHRMeshQuantization,
  extensions.KHRNodeVisibility,
  extensions.KHRTextureBasisu,
  extensions.KHRTextureTransform,
];
