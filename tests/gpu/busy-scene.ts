// A scene with one of everything, for tests that ask whether the picture stays the same.
import { addComponent } from 'bitecs';
import { box, plane, spawn, spawnCamera, spawnLens, spawnLight, spawnMirror, sphere } from 'drawbridge-gpu';
import { createSpriteSheet, spawnLabel, spawnSprite } from 'drawbridge-gpu/sprites';

const STRIPES = `
  fn surface(given: Surface) -> Surface {
    var point = given;
    point.color = select(parameters.color, palette[0], fract(point.uv.x * 3.0) < 0.5);
    return point;
  }`;

function paintedCanvas() {
  const canvas = new OffscreenCanvas(8, 8);
  const context = canvas.getContext('2d');
  for (const [i, color] of ['crimson', 'gold', 'teal', 'white'].entries()) {
    context.fillStyle = color;
    context.fillRect((i % 2) * 4, (i >> 1) * 4, 4, 4);
  }
  return canvas;
}

/** Lays its parts out in a grid of 4 × 3 cells, for a canvas of that shape. Gives the handles that tests ask about. */
export function fillBusyScene(renderer) {
  const cell = (index, z = 0) => [(index % 4) * 2 - 3, 2 - Math.floor(index / 4) * 2, z];
  const unlit = (color, more) => renderer.createMaterial({ color, unlit: true, ...more });
  const [square, cube, ball] = [plane(), box(), sphere({ segments: 8 })].map((shape) => renderer.createMesh(shape));
  const tilt = [0.3, 0.4, 0, 0.87];
  spawnCamera(renderer, { position: [0, 0, 12], fovY: 2 * Math.atan(0.25), near: 4, far: 40 });
  spawnLight(renderer, { type: 'directional', direction: [-1, -1, -2] });

  // Enough of one mesh to be packed, and another with the same indices.
  const lit = renderer.createMaterial({ color: [0.9, 0.5, 0.2] });
  for (let i = 0; i < 25; i++) {
    const [x, y] = cell(0);
    const position = [x + (i % 5) * 0.37 - 0.74, y + Math.floor(i / 5) * 0.37 - 0.74, 0];
    spawn(renderer, { mesh: cube, material: lit, position, rotation: tilt, scale: 0.22, static: i % 2 === 0 });
  }
  const slab = renderer.createMesh(box({ size: [1.4, 0.7, 0.4] }));
  const outlined = spawn(renderer, { mesh: slab, material: lit, position: cell(1), rotation: tilt });
  addComponent(renderer.world, outlined, renderer.components.Outline);

  const painted = renderer.createTexture({ source: paintedCanvas() });
  const edited = renderer.createTexture({ data: new Uint8Array(16).fill(255), width: 2, height: 2 });
  renderer.updateTextureRegion(edited, { data: new Uint8Array([0, 0, 255, 255]), width: 1, height: 1 });
  const target = renderer.createRenderTarget({ width: 16, height: 16 });
  spawnCamera(renderer, { target, order: -1, layers: 0, clearColor: [0, 0.6, 0.3] });
  const drawn = renderer.getTargetTexture(target);
  for (const [i, colorMap] of [painted, edited, drawn].entries())
    spawn(renderer, { mesh: square, material: unlit([1, 1, 1], { colorMap }), position: cell(2 + i), scale: 1.5 });

  const palette = renderer.createBuffer({ data: new Float32Array([1, 0, 1, 1]) });
  const buffers = { palette: { buffer: palette, type: 'array<vec4f>' } };
  const striped = unlit([1, 1, 1], { shader: { code: STRIPES, parameters: { color: [0, 0, 0, 1] }, buffers } });
  renderer.setParameters(striped, { color: [0, 1, 1, 1] });
  spawn(renderer, { mesh: square, material: striped, position: cell(5), scale: 1.5 });

  const wire = renderer.createPipeline({ polygonMode: 'line', lineWidth: 2 });
  spawn(renderer, { mesh: ball, material: lit, position: cell(6), scale: 1.6 });
  spawnLens(renderer, { mesh: square, position: cell(6, 1), inside: { pipeline: wire } });
  spawn(renderer, { mesh: cube, material: unlit([0.2, 0.4, 1, 0.5]), position: cell(7), rotation: tilt });
  // Nearer than the near plane, so it shows only by being clamped.
  const pipeline = renderer.createPipeline({ unclippedDepth: true });
  spawn(renderer, { mesh: square, material: unlit([1, 1, 0]), pipeline, position: [-0.75, -0.5, 9], scale: 0.3 });

  const sheet = createSpriteSheet(renderer, { texture: painted, columns: 2 });
  spawnSprite(renderer, { sheet, frame: 1, position: cell(9), scale: 1.5 });
  spawnLabel(renderer, { text: 'Ok', position: cell(10), size: 1.2 });
  spawnMirror(renderer, { mesh: square, position: cell(11), scale: 1.5, inside: { clearColor: [0.3, 0.3, 0.3] } });
  return { drawn, palette };
}

export const BUSY_SIZE = { width: 128, height: 96 };

/** The cells that show nothing: were there any, a comparison would not cover their part. */
export function emptyCells(picture) {
  const lit = new Set();
  for (const [x, y] of picture.pixels()) if (Math.max(...picture.bytes(x, y)) > 60) lit.add((y >> 5) * 4 + (x >> 5));
  return Array.from({ length: 12 }, (_, index) => index).filter((index) => !lit.has(index));
}
