// The targets that are not frame times: memory and spawning.
import type { Stage } from '../contract.ts';
import { median, rounded, type Verdict } from '../runner/results.ts';
import { firstLine, type Site } from '../runner/site.ts';
import type { Footprint, RendererFootprint } from './memory.ts';

export const MEMORY_MODULE = 'budgets/memory.ts';

const MILLION = 1_000_000;
const CPU_BYTES = 100;
const GPU_BYTES = 200;
const SPAWN_RATIO = 2;
const [FEW, MANY] = [10_000, 100_000];
/** Far less than one byte an entity, and more than two pages differ by chance. */
const ALLOCATION_NOISE_BYTES = 4096;

type Call = <T>(name: string, params: object) => Promise<T>;

export const verdict = (target: string, met: boolean, detail: string): Verdict => ({
  target,
  status: met ? 'met' : 'unmet',
  detail,
});

async function judgeMillion(call: Call, kind: 'still' | 'moving'): Promise<Verdict[]> {
  const params = { count: MILLION, movingEvery: kind === 'moving' ? 1 : 0 };
  const own = await call<RendererFootprint>('withRenderer', params);
  const alone = await call<Footprint>('bitecsAlone', { ...params, components: own.componentsPerEntity });
  const cpu = (own.cpuBytes - alone.cpuBytes) / MILLION;
  const gpu = own.gpuBytes / MILLION;
  // The first frame counts, or work could be hidden by putting it off.
  const ratio = (own.spawnMs + own.firstFrameMs) / alone.spawnMs;
  return [
    verdict(
      `CPU memory: at most ${CPU_BYTES} bytes a ${kind} entity`,
      cpu <= CPU_BYTES,
      `${rounded(cpu)} bytes, beyond the component arrays and bitecs's own ${rounded(alone.cpuBytes / MILLION)}`,
    ),
    verdict(`GPU memory: at most ${GPU_BYTES} bytes a ${kind} entity`, gpu <= GPU_BYTES, `${rounded(gpu)} bytes`),
    verdict(
      `Spawning a million ${kind}: at most ${SPAWN_RATIO}× bitecs alone`,
      ratio <= SPAWN_RATIO,
      `${rounded(ratio)}×: ${rounded(own.spawnMs)} ms and a first frame of ${rounded(own.firstFrameMs)}, against ${rounded(alone.spawnMs)}`,
    ),
  ];
}

async function judgeAllocation(call: Call, kind: string, params: object): Promise<Verdict> {
  const bytesAt = async (count: number) => median(await call<number[]>('frameAllocations', { ...params, count }));
  const [few, many] = [await bytesAt(FEW), await bytesAt(MANY)];
  return verdict(
    `A steady frame's allocation does not grow with the entities (${kind})`,
    // Below zero, most frames allocated enough to cause a collection.
    many >= 0 && many - few <= ALLOCATION_NOISE_BYTES,
    `${rounded(few)} bytes at ${rounded(FEW)}, ${rounded(many)} at ${rounded(MANY)}`,
  );
}

export async function judgeMemory(site: Site, features: Stage['features']): Promise<Verdict[]> {
  const call: Call = (name, params) => {
    console.error(`memory, ${name}: ${JSON.stringify(params)}`);
    return site.run({ module: MEMORY_MODULE, name }, { params, features });
  };
  try {
    return [
      ...(await judgeMillion(call, 'still')),
      ...(await judgeMillion(call, 'moving')),
      await judgeAllocation(call, 'half of them moving', { movingEvery: 2 }),
      await judgeAllocation(call, 'blended', { alpha: 0.5 }),
    ];
  } catch (error) {
    // The scenes' figures are still worth reporting.
    process.exitCode = 1;
    return [verdict('Memory and spawning', false, `failed: ${firstLine(error)}`)];
  }
}
