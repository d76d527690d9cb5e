// The targets that are not frame times: memory, and what spawning costs.
import type { Job } from '../contract.ts';
import { firstLine } from '../runner/driver.ts';
import { jobOf, type Run } from '../runner/entry.ts';
import { rounded, type Verdict, verdict } from '../runner/results.ts';
import type { Footprint, RendererFootprint } from './memory.ts';

export const MEMORY_MODULES = ['budgets/memory.ts', 'budgets/allocation.ts', 'budgets/phone.ts'];
const [MEMORY, ALLOCATION, PHONE] = MEMORY_MODULES;

const MILLION = 1_000_000;
const CPU_BYTES = 110;
const GPU_BYTES = 220;
const [FEW, MANY] = [10_000, 100_000];
/** Far less than one byte an entity, and more than two frames differ by chance. */
const ALLOCATION_NOISE_BYTES = 4096;
const PHONE_SIZE: Job['size'] = [1170, 2532];
const PHONE_MEBIBYTES = 170;

type Call = <T>(module: string, name: string, params: object, size?: Job['size']) => Promise<T>;

async function judgeMillion(call: Call, kind: 'still' | 'moving'): Promise<Verdict[]> {
  const params = { count: MILLION, movingEvery: kind === 'moving' ? 1 : 0 };
  const own = await call<RendererFootprint>(MEMORY, 'withRenderer', params);
  const alone = await call<Footprint>(MEMORY, 'bitecsAlone', { ...params, components: own.componentsPerEntity });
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
    {
      target: `Spawning a million ${kind}, against bitecs alone`,
      status: 'no target',
      detail: `${rounded(ratio)}×: ${rounded(own.spawnMs)} ms and a first frame of ${rounded(own.firstFrameMs)}, against ${rounded(alone.spawnMs)}`,
    },
  ];
}

async function judgeAllocation(call: Call, kind: string, params: object): Promise<Verdict> {
  const [few, many] = await call<number[]>(ALLOCATION, 'frameAllocations', { ...params, count: MANY, few: FEW });
  return verdict(
    `A steady frame's allocation does not grow with the entities (${kind})`,
    // Below zero, most frames allocated enough to cause a collection.
    many >= 0 && many - few <= ALLOCATION_NOISE_BYTES,
    `${rounded(few)} bytes at ${rounded(FEW)}, ${rounded(many)} at ${rounded(MANY)}`,
  );
}

async function judgePhone(call: Call): Promise<Verdict> {
  const { bytes, hasTransients } = await call<{ bytes: number; hasTransients: boolean }>(
    PHONE,
    'textures',
    {},
    PHONE_SIZE,
  );
  const target = `Textures and attachments on a ${PHONE_SIZE.join(' × ')} canvas: at most ${PHONE_MEBIBYTES} MiB`;
  const detail = `${rounded(bytes / 2 ** 20)} MiB`;
  if (hasTransients) return verdict(target, bytes <= PHONE_MEBIBYTES * 2 ** 20, detail);
  return { target, status: 'not measured', detail: `${detail}, in a browser without transient attachments` };
}

export async function judgeMemory(run: Run): Promise<Verdict[]> {
  const call: Call = async <T>(module: string, name: string, params: object, size?: Job['size']) => {
    console.error(`memory, ${name}: ${JSON.stringify(params)}`);
    const session = await run.driver.open();
    return (await session
      .call('run', jobOf(run, 'current', { module, name }, params, size))
      .finally(session.close)) as T;
  };
  try {
    return [
      ...(await judgeMillion(call, 'still')),
      ...(await judgeMillion(call, 'moving')),
      await judgeAllocation(call, 'half of them moving', { movingEvery: 2 }),
      await judgeAllocation(call, 'blended', { alpha: 0.5 }),
      await judgePhone(call),
    ];
  } catch (error) {
    // The scenes' figures are still worth reporting.
    process.exitCode = 1;
    return [verdict('Memory and spawning', false, `failed: ${firstLine(error)}`)];
  }
}
