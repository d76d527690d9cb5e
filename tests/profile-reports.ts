// Reports with chosen values, for the tests of what reads them.

export const span = (name, startMs, durationMs) => ({ name, startMs, durationMs });

/** A report whose frames took `times`. `extra(i)` overrides fields of frame i. */
export function reportOf(times, extra = (_index) => ({})) {
  let clock = 1000;
  const frames = times.map((frameMs, i) => {
    const { counts, ...fields } = extra(i);
    const startMs = clock;
    clock += frameMs;
    return {
      frame: i + 1,
      startMs,
      frameMs,
      mainMs: 0.5,
      renderMs: 0.5,
      gpuMs: null,
      stages: [span('sync', 0, 0.25), span('submit', 0.25, 0.25)],
      scopes: [],
      droppedScopes: 0,
      passes: [],
      ...fields,
      counts: {
        entities: 10,
        batches: 2,
        views: 1,
        drawCalls: 2,
        pipelineSwitches: 1,
        instances: 10,
        visibleInstances: 4,
        triangles: 120,
        visibleTriangles: 48,
        bytesUploaded: 0,
        gpuBytes: 2e6,
        gpuObjects: 9,
        pipelinesCompiled: 3,
        ...counts,
      },
    };
  });
  return {
    format: 'drawbridge-profile',
    version: 1,
    name: 'test',
    createdAt: '2026-01-01T00:00:00.000Z',
    environment: {
      adapter: 'test adapter',
      softwareAdapter: false,
      gpuTiming: false,
      fineClock: true,
      userAgent: 'test',
      width: 64,
      height: 64,
    },
    run: { url: 'http://localhost/', warmup: 0, stepMs: 16, seed: 1, camera: 'path' },
    frames,
    draws: [],
  };
}

export const repeat = (count, make) => Array.from({ length: count }, (_, i) => make(i));
