// The part of glTF Transform that is used, loaded on demand. It must import nothing of ours: some bundlers would leave
// that in the game's entry chunk, and a top-level `await loadGltf(…)` would then wait for itself.
export { ImageUtils, Logger, WebIO } from '@gltf-transform/core';
