// What a model with point or spot lights loads on demand. A module of its own, so that the rest of lighting stays out.
export { enableLighting } from '../lighting/index.ts';
