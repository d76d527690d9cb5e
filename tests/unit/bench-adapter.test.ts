import { expect, test } from 'vitest';
import { flagsFor, kindOf, unfairness } from '../bench/runner/adapter.ts';

const NVIDIA = 'WebGPU: nvidia ampere';
const SWIFTSHADER = 'WebGPU: google swiftshader (software)';
const GL_NVIDIA = 'WebGL: ANGLE (NVIDIA, Vulkan 1.3 (NVIDIA GeForce RTX 3070), NVIDIA)';
const GL_SWIFTSHADER = 'WebGL: ANGLE (Google, Vulkan 1.3.0 (SwiftShader Device (Subzero)), SwiftShader driver)';

test('software adapters are known by name, also where the browser does not call them a fallback', () => {
  const software = [
    SWIFTSHADER,
    GL_SWIFTSHADER,
    'WebGPU: mesa llvmpipe',
    'WebGL: ANGLE (Microsoft Basic Render Driver)',
  ];
  expect(new Set(software.map(kindOf))).toEqual(new Set(['software']));
  expect(new Set([NVIDIA, GL_NVIDIA, 'WebGPU: apple metal-3'].map(kindOf))).toEqual(new Set(['hardware']));
});

test('only a run on hardware gets the flags that bring WebGL onto the same GPU', () => {
  expect([flagsFor(NVIDIA).includes('--ignore-gpu-blocklist'), flagsFor(SWIFTSHADER)]).toEqual([true, []]);
});

test.each([
  [NVIDIA, GL_NVIDIA, true],
  [NVIDIA, 'WebGL: unknown', true],
  [SWIFTSHADER, GL_SWIFTSHADER, true],
  [NVIDIA, GL_SWIFTSHADER, false],
  [SWIFTSHADER, GL_NVIDIA, false],
  [NVIDIA, 'WebGL: ANGLE (Intel, Intel(R) UHD Graphics 630, D3D11)', false],
])('in a run on "%s", a contender on "%s" counts: %s', (chosen, used, counts) => {
  expect(unfairness(chosen, used)).toEqual(counts ? undefined : expect.stringContaining(used));
});
