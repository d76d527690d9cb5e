// The entry point of a page in a browser.
import { createPage } from './page.ts';

if (!crossOriginIsolated) throw new Error('The page is not cross-origin isolated, so its clock is too coarse.');

const page = createPage({
  // The canvas stays out of the document: compositing it would take the cores from the next frame.
  createCanvas: (width, height) => Object.assign(document.createElement('canvas'), { width, height }),
  takePicture: (canvas) => canvas.toDataURL('image/png').split(',')[1],
});

Object.assign(globalThis, { page });
