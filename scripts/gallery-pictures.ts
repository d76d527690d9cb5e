// `npm run gallery -- [scene…]`: takes the gallery's pictures anew, of all samples or of those named.
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Page } from 'playwright-core';
import { exitWith } from '../engine/tools/cli/commands.ts';
import { listScenes, photographEach, requireScene, root } from './site-camera.ts';

const FOLDER = join(root, 'assets/gallery');
const TAKEN = { width: 960, height: 540 };
const KEPT = { width: 640, height: 360 };
const QUERY = { still: '2', quality: 'full', bare: '' };

/** The browser has an encoder, and Node has none. */
async function toWebp(page: Page, png: Buffer): Promise<Buffer> {
  const address = await page.evaluate(
    async ({ source, size }) => {
      const image = Object.assign(new Image(), { src: source });
      await image.decode();
      const canvas = Object.assign(document.createElement('canvas'), size);
      const context = canvas.getContext('2d') as CanvasRenderingContext2D;
      context.imageSmoothingQuality = 'high';
      context.drawImage(image, 0, 0, size.width, size.height);
      return canvas.toDataURL('image/webp', 0.8);
    },
    { source: `data:image/png;base64,${png.toString('base64')}`, size: KEPT },
  );
  return Buffer.from(address.split(',')[1], 'base64');
}

async function main(named: string[]): Promise<number> {
  named.forEach(requireScene);
  const scenes = listScenes();
  for (const file of readdirSync(FOLDER)) if (!scenes.includes(basename(file, '.webp'))) rmSync(join(FOLDER, file));
  return photographEach(named.length > 0 ? named : scenes, { ...TAKEN, query: QUERY }, async (scene, png, page) => {
    const file = join(FOLDER, `${scene}.webp`);
    writeFileSync(file, await toWebp(page, png));
    return file;
  });
}

await exitWith(() => main(process.argv.slice(2)));
