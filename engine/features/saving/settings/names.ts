// What a save calls the settings.

/** The renderer's own properties. */
export const PROPERTIES = ['exposure', 'toneMapping'] as const;
export const LIGHTING_SETTINGS = ['environment', 'sky', 'fog', 'bloom'] as const;
export const POST_SETTINGS = ['ambientOcclusion', 'autoExposure', 'depthOfField', 'colorGrading'] as const;
/** Those that a call sets. */
export const CALLS = [...LIGHTING_SETTINGS, ...POST_SETTINGS];
export type SettingName = (typeof CALLS)[number];

/** The options that hold a resource, and its kind. */
export const RESOURCE_OPTIONS = Object.entries({ map: 'texture', table: 'colorTable' });
