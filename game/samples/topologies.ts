import { type MeshOptions, type PipelineOptions, plane, spawn, spawnCamera } from 'drawbridge-gpu';
import { createTessellation } from 'drawbridge-gpu/stages';
import type { Sample } from '../site/sample.ts';
import { CARD, paintCard } from './topologies/card.ts';
import { FIGURES, type Figure, linearColor } from './topologies/figures.ts';

const GAP = 0.16;
const PATCH_SIZE = 9;

interface Settings {
  polygonMode: NonNullable<PipelineOptions['polygonMode']>;
  colours: 'first' | 'last' | 'smooth';
  lineWidth: number;
  pointSize: number;
  restart: boolean;
  indexCount: number;
}

function geometryOf({ topology, points, restarting }: Figure, { restart, indexCount }: Settings): MeshOptions {
  const vertices = {
    positions: points.flatMap(([x, y]) => [x, y, 0]),
    colors: points.flatMap((_, vertex) => linearColor(vertex)),
  };
  if (topology === 'patch-list') return { ...vertices, topology, patchSize: PATCH_SIZE };
  const indices = new Uint8Array((restart && restarting) || points.keys());
  return { ...vertices, topology, indices, indexCount: Math.min(indexCount, indices.length) };
}

export default {
  title: 'Topologies',
  summary: "Vulkan's eleven topologies and glTF's loop. A primitive takes the colour of its provoking vertex.",
  start({ renderer, canvas, gui }) {
    const { Camera, Pipeline, Transform } = renderer.components;
    const camera = spawnCamera(renderer, {
      projection: 'orthographic',
      position: [0, 0, 5],
      clearColor: [0.004, 0.005, 0.009],
    });
    const settings: Settings = {
      polygonMode: 'fill',
      colours: 'first',
      lineWidth: 5,
      pointSize: 12,
      restart: false,
      indexCount: 13,
    };

    const backing = renderer.createMesh(plane({ size: [CARD.width, CARD.height] }));
    const material = renderer.createMaterial({ unlit: true });
    const cards = FIGURES.map((figure) => {
      const colorMap = renderer.createTexture({ source: paintCard(figure) });
      const paper = renderer.createMaterial({ colorMap, unlit: true, alphaMode: 'mask' });
      const card = spawn(renderer, { mesh: backing, material: paper });
      const input = renderer.createMesh(geometryOf(figure, settings));
      const mesh = figure.topology === 'patch-list' ? createTessellation(renderer, { input, levels: 6 }) : input;
      const entity = spawn(renderer, { mesh, material, parent: card, position: [0, CARD.figureY, 1] });
      return { figure, card, input, entity };
    });

    let pipeline = renderer.createPipeline();
    function restyle() {
      const { polygonMode, lineWidth, pointSize, colours } = settings;
      renderer.destroyPipeline(pipeline);
      pipeline = renderer.createPipeline({
        polygonMode,
        lineWidth,
        pointSize,
        provokingVertex: colours === 'smooth' ? undefined : colours,
      });
      for (const { entity } of cards) Pipeline.id[entity] = pipeline;
    }
    function reassemble() {
      for (const { figure, input } of cards) renderer.updateMesh(input, geometryOf(figure, settings));
    }
    restyle();
    gui.add(settings, 'polygonMode', ['fill', 'line', 'point']).onChange(restyle);
    gui.add(settings, 'colours', ['first', 'last', 'smooth']).name('provokingVertex').onChange(restyle);
    gui.add(settings, 'lineWidth', 1, 20, 0.5).onChange(restyle);
    gui.add(settings, 'pointSize', 1, 40, 1).onChange(restyle);
    gui.add(settings, 'restart').name('restart halfway').onChange(reassemble);
    gui.add(settings, 'indexCount', 0, 13, 1).onChange(reassemble);

    return () => {
      const aspect = canvas.width / canvas.height;
      const columns = aspect > 1.2 ? 4 : aspect > 0.7 ? 3 : 2;
      const rows = cards.length / columns;
      const [across, down] = [CARD.width + GAP, CARD.height + GAP];
      Camera.height[camera] = Math.max(rows * down + GAP, (columns * across + GAP) / aspect);
      for (const [i, { card }] of cards.entries()) {
        Transform.x[card] = ((i % columns) - (columns - 1) / 2) * across;
        Transform.y[card] = ((rows - 1) / 2 - Math.floor(i / columns)) * down;
      }
    };
  },
} satisfies Sample;
