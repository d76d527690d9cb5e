// The minimap, and the marks that only it shows.
import { disc, type MeshHandle, type Renderer, setTransform, spawn } from 'drawbridge-gpu';
import { createMinimap } from '../scenery/minimap.ts';
import { aboutY } from '../scenery/numbers.ts';
import { GATE_COLORS } from './gates.ts';
import { MAP } from './layers.ts';
import { GATES, GREENS, LIGHTHOUSE, type Spot } from './level.ts';
import type { Round } from './round.ts';

const CENTRE = { x: 30, z: -26 };
const PLAYER_COLORS = [
  [1, 0.05, 0.03],
  [0.05, 0.2, 1],
];
const INK = [0.01, 0.01, 0.02];
// biome-ignore format: an arrowhead that points along +Z
const ARROW = { positions: [0, 0, 1.2, 0.85, 0, -0.8, 0, 0, -0.4, -0.85, 0, -0.8], indices: [0, 1, 2, 0, 2, 3] };

export function createChart(renderer: Renderer, hud: HTMLElement) {
  const { Visibility } = renderer.components;
  const minimap = createMinimap(renderer, hud, { span: 300, layers: MAP, corner: 'top-left' });
  setTransform(renderer, minimap.camera, {
    position: [CENTRE.x, renderer.components.Transform.y[minimap.camera], CENTRE.z],
  });
  const material = renderer.createMaterial({ unlit: true });
  const dot = renderer.createMesh(disc({ radius: 1, segments: 12, facing: 'y' }));
  const arrow = renderer.createMesh(ARROW);

  function mark(mesh: MeshHandle, { x, z }: Spot, scale: number, tint: number[]): number {
    const shared = { mesh, material, layers: MAP, castShadows: false };
    const entity = spawn(renderer, { ...shared, position: [x, 60, z], scale, tint });
    spawn(renderer, { ...shared, parent: entity, position: [0, -0.1, 0], scale: 1.35, tint: INK });
    return entity;
  }
  mark(dot, LIGHTHOUSE, 7, [1, 1, 1]);
  for (const [index, gate] of GATES.entries()) mark(dot, gate, 4.5, GATE_COLORS[index >> 1]);
  const wisps = GREENS.map((green) => mark(dot, green, 8, [1, 0.62, 0.05]));
  const arrows = PLAYER_COLORS.map((color) => mark(arrow, CENTRE, 11, color));

  return (round: Round, isShown: boolean) => {
    minimap.update(isShown);
    for (const [green, { state }] of round.wisps.entries()) Visibility.visible[wisps[green]] = state === 'gone' ? 0 : 1;
    arrows.forEach((entity, player) => {
      const explorer = round.explorers[player];
      Visibility.visible[entity] = explorer ? 1 : 0;
      if (explorer)
        setTransform(renderer, entity, {
          position: [explorer.x, 80 + player, explorer.z],
          rotation: aboutY(explorer.heading),
        });
    });
  };
}
