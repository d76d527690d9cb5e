// For each row of each map: takes the stale cells that are wanted now, and lists them in runs for clearing.

@group(0) @binding(0) var<uniform> maps: CachedMaps;
@group(0) @binding(1) var<storage, read_write> cells: array<MapCells>;
@group(0) @binding(2) var<storage, read_write> clears: Clears;

struct ClearArgs {
  vertexCount: atomic<u32>,
  instanceCount: u32,
  firstVertex: u32,
  firstInstance: u32,
}

struct Clears {
  ofAtlas: array<ClearArgs, 2>,
  runs: array<u32>,
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn takeCells(@builtin(global_invocation_id) id: vec3u) {
  let map = id.x / 32u;
  let row = id.x % 32u;
  if (map >= maps.count) {
    return;
  }
  let stale = select(atomicLoad(&cells[map].stale[row]), 0xffffffffu, maps.list[map].isLost != 0u);
  var taken = stale & maps.list[map].wanted[row / 4u][row % 4u];
  cells[map].redrawn[row] = taken;
  atomicStore(&cells[map].stale[row], stale & ~taken);

  let args = &clears.ofAtlas[maps.list[map].atlas];
  while (taken != 0u) {
    let first = firstTrailingBit(taken);
    let count = countTrailingZeros(~(taken >> first));
    let run = ((*args).firstVertex + atomicAdd(&(*args).vertexCount, 6u)) / 6u;
    clears.runs[run] = (map << 24u) | (row << 16u) | (first << 8u) | count;
    // Adding the run's lowest bit carries through all of it.
    taken &= taken + (1u << first);
  }
}
