// Makes Chromium pass for Safari for one test, and notes each breach of two rules that Safari has had:
//
// - A stage fails if it is given a constant that its entry point does not use.
// - A bundle with a depth format refuses a pipeline without a fragment stage.
import { expect, onTestFinished, vi } from 'vitest';

export const SAFARI =
  'Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/26.0 Safari/605.1.15';
export const isChromium = /Chrome\//.test(navigator.userAgent);

/** The same code, except that the override with this name or id has no default. */
function withoutDefault(code, key) {
  const head = /^\d/.test(key) ? `@id\\(${key}u?\\)\\s*override\\s+\\w+` : `\\boverride\\s+${key}\\b`;
  return code.replace(
    new RegExp(`(${head})\\s*(:\\s*\\w+)?[^;]*;`, 'g'),
    (_, start, type = ': f32') => `${start}${type};`,
  );
}

export function imposeWebKit(userAgent = SAFARI) {
  const broken = [];
  const verdicts = [];
  const seen = { judged: new Set(), bundled: 0 };
  const [codes, fragmentless, depthBundles] = [new WeakMap(), new WeakSet(), new WeakSet()];
  const real = Object.fromEntries(
    ['createShaderModule', 'createRenderPipelineAsync', 'createComputePipelineAsync'].map((name) => [
      name,
      GPUDevice.prototype[name],
    ]),
  );
  const spies = [vi.spyOn(navigator, 'userAgent', 'get').mockReturnValue(userAgent)];
  function watch(Class, name, after) {
    const original = Class.prototype[name];
    const spy = vi.spyOn(Class.prototype, name).mockImplementation(function (argument) {
      const result = original.call(this, argument);
      after(this, argument, result);
      return result;
    });
    spies.push(spy);
  }

  /** The browser's compiler is the judge: it misses a constant that has no default only if the stage uses it. */
  async function judge(device, descriptor, stageName, key) {
    const stage = descriptor[stageName];
    const { [key]: _, ...constants } = stage.constants;
    device.pushErrorScope('validation');
    const module = real.createShaderModule.call(device, { code: withoutDefault(codes.get(stage.module), key) });
    device.popErrorScope();
    const create = stageName === 'compute' ? real.createComputePipelineAsync : real.createRenderPipelineAsync;
    const refusal = await create.call(device, { ...descriptor, [stageName]: { ...stage, module, constants } }).then(
      () => 'accepted',
      (error) => error.message,
    );
    seen.judged.add(key);
    if (!new RegExp(`uninitialized.*\\b${key}\\b`, 's').test(refusal))
      broken.push(`The ${stageName} stage of ${descriptor.label} does not use ${key}. Without it: ${refusal}`);
  }

  watch(GPUDevice, 'createShaderModule', (_, { code }, module) => codes.set(module, code));
  for (const kind of ['RenderPipeline', 'RenderPipelineAsync', 'ComputePipeline', 'ComputePipelineAsync']) {
    watch(GPUDevice, `create${kind}`, (device, descriptor, result) => {
      for (const stageName of ['vertex', 'fragment', 'compute']) {
        for (const key of Object.keys(descriptor[stageName]?.constants ?? {}))
          verdicts.push(judge(device, descriptor, stageName, key));
      }
      if (descriptor.fragment) return;
      if (result instanceof Promise) result.then(fragmentless.add.bind(fragmentless), () => {});
      else fragmentless.add(result);
    });
  }
  watch(GPUDevice, 'createRenderBundleEncoder', (_, { depthStencilFormat }, encoder) => {
    seen.bundled++;
    if (depthStencilFormat) depthBundles.add(encoder);
  });
  watch(GPURenderBundleEncoder, 'setPipeline', (encoder, pipeline) => {
    if (depthBundles.has(encoder) && fragmentless.has(pipeline))
      broken.push(`${pipeline.label} has no fragment stage, and is in a bundle`);
  });
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
  });

  return {
    /** Call it while the renderer lives. Gives the keys of all constants that were set, and the number of bundles. */
    async expectObeyed() {
      await Promise.all(verdicts);
      expect(broken).toEqual([]);
      return seen;
    },
  };
}
