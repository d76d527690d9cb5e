import { addComponent, removeEntity } from 'bitecs';
import { spawnLens } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { BLUE, GREEN, RED } from './picture.ts';
import { createStage } from './stage.ts';

async function createSheet(options) {
  const stage = await createStage(options);
  const { OcclusionQuery } = stage.components;
  stage.flatCamera();
  return {
    ...stage,
    queried(pixels, color, more) {
      const eid = stage.rect(pixels, color, more);
      addComponent(stage.world, eid, OcclusionQuery);
      return eid;
    },
    async answers(...entities) {
      await stage.capture();
      return entities.map((eid) => OcclusionQuery.visible[eid]);
    },
  };
}

test.each([1, 4])('a query says whether any sample showed, and follows the scene (%d samples)', async (samples) => {
  const sheet = await createSheet({ samples });
  const wall = sheet.rect([0, 0, 32, 32], BLUE);
  const entities = [
    sheet.queried([0, 0, 8, 8], RED, { z: 5 }),
    sheet.queried([8, 8, 8, 8], RED, { z: -5 }),
    sheet.queried([25, 25, 8, 8], RED, { z: -5 }),
    sheet.queried([500, 0, 8, 8], RED),
  ];
  expect(await sheet.answers(...entities)).toEqual([1, 0, 1, 0]);
  sheet.Transform.z[wall] = -10;
  sheet.Visibility.visible[entities[0]] = 0;
  expect(await sheet.answers(...entities)).toEqual([0, 1, 1, 0]);
});

test('queried entities hide each other, and an unseen stand-in is tested against them all', async () => {
  const sheet = await createSheet();
  const pipeline = sheet.renderer.createPipeline({ writeMask: 0, depthWriteEnabled: false });
  const entities = [
    sheet.queried([0, 0, 8, 8], RED, { z: -5 }),
    sheet.queried([0, 0, 16, 16], GREEN),
    sheet.queried([8, 8, 8, 8], RED, { z: -6 }),
    sheet.queried([4, 4, 8, 8], RED, { z: -1, pipeline }),
    sheet.queried([12, 12, 8, 8], RED, { z: -1, pipeline }),
  ];
  expect(await sheet.answers(...entities)).toEqual([0, 1, 0, 0, 1]);
  (await sheet.capture()).expectRects([[[0, 0, 16, 16], GREEN]]);
});

test('what shows only through a lens counts as seen, across a pass that is interrupted', async () => {
  const sheet = await createSheet();
  const { renderer } = sheet;
  spawnLens(renderer, { ...sheet.over([0, 0, 16, 16], 10), inside: { layers: 2 } });
  sheet.rect([40, 40, 8, 8], BLUE, { pipeline: renderer.createPipeline({ logicOp: 'or' }) });
  const entities = [
    sheet.queried([4, 4, 8, 8], RED, { layers: 2 }),
    sheet.queried([24, 4, 8, 8], RED, { layers: 2 }),
    sheet.queried([4, 4, 8, 8], [1, 0, 0, 0.5], { z: 20 }),
  ];
  expect(await sheet.answers(...entities)).toEqual([1, 0, 1]);
});

test("a capture has its own frame's answers though others are in flight, and a reused id gets no old one", async () => {
  const sheet = await createSheet();
  const { renderer } = sheet;
  const [moving, leaving] = [0, 16].map((x) => sheet.queried([x, 0, 8, 8], RED));
  for (let frame = 0; frame < 6; frame++) renderer.render();
  sheet.Transform.x[moving] = 500;
  removeEntity(sheet.world, leaving);
  expect(sheet.queried([500, 0, 8, 8], RED)).toBe(leaving);
  expect(await sheet.answers(moving, leaving)).toEqual([0, 0]);
});
