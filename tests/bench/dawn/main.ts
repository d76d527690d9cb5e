// The entry point of a Node process that stands in for a page, on Dawn. Its argument is the address of `webgpu`.
import type { Page } from '../contract.ts';
import { createPage } from '../page/page.ts';
import { TextureCanvas } from './canvas.ts';
import { installImages } from './images.ts';

const { create, globals } = await import(/* @vite-ignore */ process.argv[2]);
Object.assign(globalThis, globals, { requestAnimationFrame: (callback: () => void) => setTimeout(callback) });
const navigator = { gpu: create(['backend=vulkan', 'adapter=llvmpipe']), userAgent: 'Node.js' };
Object.defineProperty(globalThis, 'navigator', { value: navigator });
installImages();

const page = createPage({
  createCanvas: (width, height) => new TextureCanvas(width, height) as unknown as HTMLCanvasElement,
  takePicture: (canvas) => (canvas as unknown as TextureCanvas).toPng(),
});

const fail = (error: unknown) => process.send?.({ error: error instanceof Error ? error.message : String(error) });
console.error = fail;
process.on('uncaughtException', fail);
process.on('disconnect', () => process.exit());
process.on('message', async ([method, argument]: [keyof Page, never]) => {
  process.send?.({ result: await page[method](argument) });
});
process.send?.({ result: Boolean(await navigator.gpu.requestAdapter()) });
