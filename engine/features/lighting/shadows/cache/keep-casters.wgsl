// What culling does with a caster in a map's frustum: appends it, in any order, if it reaches a cell that is redrawn.
// Where it also reaches cells that are kept, it writes the depth that they already hold.

@group(0) @binding(7) var<storage, read_write> visibleEntities: array<u32>;
@group(0) @binding(8) var<uniform> redrawn: array<vec4u, 8>;
@group(0) @binding(9) var<storage> stamps: array<u32>;

fn keep(args: u32, slot: u32, entity: u32, sphere: vec4f) {
  let range = cellsOf(reachOf(sphere, stamps[STAMPS_AT + args - view.firstArgs]), view.localToClip, view.origin);
  for (var row = range.firstRow; row < range.endRow; row++) {
    if ((redrawn[row / 4u][row % 4u] & range.columns) != 0u) {
      let draw = &indirectArgs[indirectArgs[args].drawnBy];
      visibleEntities[(*draw).listStart + atomicAdd(&(*draw).counter, 1u)] = entity;
      return;
    }
  }
}
