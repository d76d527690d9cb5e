// What the renderer imports dynamically. A module of its own, because the glTF loader imports the feature statically.
export { materialLayersOf } from './material-layers.ts';
