import { query } from 'bitecs';
import { spawnCamera, spawnLight } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { setSky } from 'drawbridge-gpu/lighting';
import { loadWorld, saveWorld } from 'drawbridge-gpu/saving';
import type { Sample } from '../site/sample.ts';
import { MAX_ENTITIES, raiseArmies, Selected, Unit } from './strategy/armies.ts';
import { createBattle } from './strategy/battle.ts';
import { createCommands } from './strategy/commands.ts';
import { spawnField } from './strategy/field.ts';
import { createFog } from './strategy/fog.ts';
import { loadKit } from './strategy/kit.ts';

const SLOT = 'drawbridge strategy';

export default {
  title: 'Strategy',
  summary: '10,000 units under fog of war. Drag a box to select, click to send them. Arrows or a right drag pan.',
  options: { toneMapping: 'neutral', maxEntities: MAX_ENTITIES },
  async start(context) {
    const { renderer, world, gui, isSoftware, signal, say } = context;
    const kit = await loadKit(renderer, signal);
    const fog = createFog(renderer);
    const field = spawnField(renderer, fog.shader);
    const camera = spawnCamera(renderer, { position: [34, 30, 27], fovY: 0.6, near: 1, far: 900 });
    const limits = { minDistance: 12, maxDistance: 220 };
    createOrbitControls(renderer, camera, { target: [10, 3, -3], rotate: false, pan: 'ground', ...limits });
    setSky(renderer, { clouds: 0 });
    const shadows = isSoftware ? false : { distance: 130, cascades: 2 };
    const sun = spawnLight(renderer, { direction: [0.55, -0.75, -0.35], color: [1, 0.94, 0.82], shadows });

    raiseArmies(renderer, kit, field.heightAt);
    const fight = createBattle(renderer, kit, field.heightAt);
    createCommands(context, camera, field.ground);

    // The field is made again at each start, so a save holds the armies alone.
    const permanent = { camera, sun, ground: field.ground, scenery: field.scenery };
    const schema = { resources: kit, components: { Unit, Selected }, entityFields: [Unit.bar], permanent };
    let notice = { text: '', seconds: 0 };
    const attempt = (action: () => string | Promise<string>) => async () => {
      const text = await (async () => action())().catch((error: Error) => error.message);
      notice = { text, seconds: 4 };
    };
    const actions = {
      paused: false,
      save: attempt(() => {
        const text = saveWorld(renderer, schema, { data: fog.explored });
        localStorage.setItem(SLOT, text);
        return `Saved ${(text.length / 1e6).toFixed(1)} MB.`;
      }),
      load: attempt(async () => {
        const text = localStorage.getItem(SLOT);
        if (text === null) return 'Nothing has been saved yet.';
        const { data } = await loadWorld<Uint8Array>(renderer, text, schema, { replace: true, signal });
        fog.restore(data);
        return 'Loaded.';
      }),
    };
    gui.add(actions, 'paused');
    gui.add(actions, 'save').name('Save');
    gui.add(actions, 'load').name('Load');

    return (_, delta) => {
      const [blue, red] = fight(actions.paused ? 0 : Math.min(delta, 0.1));
      fog.update(delta);
      notice.seconds -= delta;
      say(notice.seconds > 0 ? notice.text : `${blue} blue, ${red} red, ${query(world, [Selected]).length} selected`);
    };
  },
} satisfies Sample;
