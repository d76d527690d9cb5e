// How to start a browser so that it has WebGPU, on the hardware adapter where there is one.
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { type LaunchOptions, startBrowser } from './browser-process.ts';
import { BROWSER_SETTING, findBrowser } from './find-browser.ts';

const COMMON_FLAGS = [
  '--enable-unsafe-webgpu',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
];
const HARDWARE_FLAGS = [
  '--enable-gpu',
  ...(process.platform === 'linux' ? ['--enable-features=Vulkan', '--use-angle=vulkan'] : []),
];
// Without the Vulkan flags an adapter appears, but its device is lost on the first present.
const SOFTWARE_FLAGS = [
  '--use-webgpu-adapter=swiftshader',
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-angle=swiftshader',
];

const ADAPTER_PAGE = `<!doctype html><script type="module">
  const adapter = await navigator.gpu?.requestAdapter().catch(() => null);
  answer(String(adapter?.info?.isFallbackAdapter === false));
</script>`;

async function hasHardwareAdapter(options: LaunchOptions): Promise<boolean> {
  const gpuDevices = ['/dev/dri', '/dev/nvidia0', '/dev/dxg'];
  if (process.platform === 'linux' && !gpuDevices.some((path) => existsSync(path))) return false;

  const browser = await startBrowser(options);
  // WebGPU needs a secure context, which about:blank is not.
  const server = createServer((_, response) => response.end(ADAPTER_PAGE));
  try {
    await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
    const page = await browser.newPage();
    const answer = new Promise<boolean>((resolve, reject) => {
      page.on('Runtime.bindingCalled', ({ payload }) => resolve(payload === 'true'));
      page.on('Inspector.targetCrashed', () => resolve(false));
      page.closed.then(() => reject(new Error('The browser closed.')));
    });
    const [isHardware] = await Promise.all([
      answer,
      page.send('Runtime.enable'),
      page.send('Runtime.addBinding', { name: 'answer' }),
      page.send('Page.navigate', { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` }),
    ]);
    return isHardware;
  } finally {
    await browser.close();
    server.close();
  }
}

/** Playwright takes these too. */
export async function webGpuLaunchOptions(): Promise<LaunchOptions> {
  const executablePath = findBrowser();
  if (!executablePath) {
    throw new Error(`Found neither Chrome nor Chromium. Install one, or set ${BROWSER_SETTING} to its path.`);
  }
  const hardware = { executablePath, args: [...COMMON_FLAGS, ...HARDWARE_FLAGS] };
  if (await hasHardwareAdapter(hardware)) return hardware;
  return { executablePath, args: [...COMMON_FLAGS, ...SOFTWARE_FLAGS] };
}
