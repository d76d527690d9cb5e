import { cylinder, DrawbridgeError, spawn, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import {
  loadGltf,
  type Model,
  type ModelSource,
  playClip,
  setVariant,
  spawnModel,
  unloadModel,
} from 'drawbridge-gpu/gltf';
import { setEnvironment } from 'drawbridge-gpu/lighting';
import explorerUrl from '../../assets/explorer.glb?url';
import type { Sample } from '../site/sample.ts';
import { acceptFiles } from './viewer/accept-files.ts';

const REST_POSE = -1;
const OWN_MATERIALS = -1;

export default {
  title: 'Model viewer',
  summary: 'Drop a .glb here, or a .gltf with its files, or their folder. Nothing leaves your computer.',
  options: { toneMapping: 'neutral' },
  async start({ renderer, gui, isSoftware, signal, say }) {
    const camera = spawnCamera(renderer, {
      position: [1.5, 1.4, 4],
      fovY: 0.6,
      near: 0.02,
      clearColor: [0.05, 0.06, 0.08],
    });
    createOrbitControls(renderer, camera, { target: [0, 0.68, 0], minDistance: 0.2, maxDistance: 20 });
    setEnvironment(renderer, { intensity: 0.7 });
    const shadows = { size: isSoftware ? 1024 : 2048, cascades: 1, distance: 8 };
    spawnLight(renderer, { direction: [0.5, -0.9, -0.6], color: [1, 0.95, 0.86], intensity: 2.2, shadows });
    const plinth = spawn(renderer, {
      mesh: renderer.createMesh(cylinder({ radius: 1.15, height: 0.08, segments: 96 })),
      material: renderer.createMaterial({ color: [0.16, 0.18, 0.22], roughness: 0.9 }),
      position: [0, -0.042, 0],
    });

    const settings = { clip: REST_POSE, speed: 1, variant: OWN_MATERIALS, plinth: true };
    acceptFiles(gui, signal, open);
    gui.add(renderer, 'exposure', 0, 4);
    gui.add(settings, 'plinth').onChange((isOn: boolean) => {
      renderer.components.Visibility.visible[plinth] = Number(isOn);
    });
    const clips = gui.add(settings, 'clip', {}).onChange(play);
    const speed = gui.add(settings, 'speed', -2, 2, 0.1).onChange(play);
    const variants = gui.add(settings, 'variant', {}).onChange((index: number) => {
      if (shown) setVariant(renderer, shown.root, shown.model.variants[index] ?? null);
    });

    let shown: { model: Model; root: number } | undefined;
    let loading = new AbortController();

    function play() {
      if (shown) playClip(renderer, shown.root, shown.model.clips[settings.clip] ?? null, { speed: settings.speed });
    }

    function show(model: Model) {
      const root = spawnModel(renderer, model, { ...onPlinth(model), animation: model.clips[0] });
      if (shown) unloadModel(renderer, shown.model);
      shown = { model, root };
      settings.clip = model.clips.length > 0 ? 0 : REST_POSE;
      const names = model.clips.map(({ id, name }, index) => [`${id}. ${name}`, index]);
      clips.options(Object.fromEntries([['rest pose', REST_POSE], ...names]));
      for (const control of [clips, speed]) control.show(model.clips.length > 0);
      settings.variant = OWN_MATERIALS;
      const looks = model.variants.map(({ name }, index) => [`${index + 1}. ${name}`, index]);
      variants.options(Object.fromEntries([['default', OWN_MATERIALS], ...looks])).show(looks.length > 0);
      play();
      say([`${model.name} (nodes: ${model.nodes.length}, clips: ${model.clips.length})`, ...model.warnings].join(' '));
    }

    /** A file that fails leaves the last model standing. */
    async function open(source: ModelSource) {
      loading.abort();
      loading = new AbortController();
      const stop = AbortSignal.any([signal, loading.signal]);
      let model: Model | undefined;
      try {
        model = await loadGltf(renderer, source, {
          signal: stop,
          onProgress: ({ loaded, total }) => say(`Reading… ${Math.round((100 * loaded) / total)}%`),
          onWarning: () => {},
        });
        show(model);
      } catch (error) {
        if (stop.aborted) return;
        if (!(error instanceof DrawbridgeError)) throw error;
        if (model) unloadModel(renderer, model);
        say(error.message);
      }
    }
    await open(explorerUrl);
  },
} satisfies Sample;

/** Models come in any size and place. This scales one to fit the camera, and stands it on the origin. */
function onPlinth({ bounds: { min, max } }: Model) {
  const scale = 2.2 / (Math.hypot(max[0] - min[0], max[1] - min[1], max[2] - min[2]) || 1);
  return { scale, position: [(min[0] + max[0]) / 2, min[1], (min[2] + max[2]) / 2].map((at) => -at * scale) };
}
