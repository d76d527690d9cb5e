// Compares casters with a record of how they were last seen, and makes the cells stale that they have left or reached.

#if STALE_ROWS
@group(0) @binding(0) var<storage> rows: StaleRows;
#else
@group(0) @binding(0) var<storage> members: array<u32>;
#endif
@group(0) @binding(1) var<storage> entityTable: array<u32>;
@group(0) @binding(2) var<storage> instances: array<array<vec4u, 4>>;
@group(0) @binding(3) var<storage> spheres: array<vec4f>;
@group(0) @binding(4) var<storage> meshes: array<Mesh>;
@group(0) @binding(5) var<storage> batches: Batches;
@group(0) @binding(6) var<storage, read_write> records: array<Record>;
@group(0) @binding(7) var<storage, read_write> cells: array<MapCells>;
@group(0) @binding(8) var<uniform> maps: CachedMaps;
@group(0) @binding(9) var remainders: texture_2d<f32>;

struct Batches {
  firstVisit: u32,
  visitCount: u32,
  // Each batch's stamp, and then the runs of 32 members to visit.
  words: array<u32>,
}

struct Record {
  sphere: array<f32, 4>,
  // Of all that decides its shadow; 0 if it casts none.
  hash: u32,
}

fn word(column: u32, entity: u32) -> u32 {
  return entityTable[arrayLength(&entityTable) / COLUMN_COUNT * column + entity];
}

fn stir(hash: u32, value: u32) -> u32 {
  var mixed = (hash ^ value) * 0x9e3779b1u;
  mixed = (mixed ^ (mixed >> 15u)) * 0x85ebca6bu;
  return mixed ^ (mixed >> 13u);
}

fn hashOf(entity: u32, stamp: u32) -> u32 {
  var hash = stir(stir(1u, stamp), word(COLUMN_LAYERS, entity));
  // A new mesh or material may get the slot and the memory of one that has gone. Only its handle is sure to differ.
  let mesh = word(COLUMN_MESH, entity);
  hash = stir(stir(stir(hash, mesh), meshes[mesh & SLOT_MASK].revision), word(COLUMN_MATERIAL, entity));
  for (var part = 0u; part < 4u; part++) {
    let words = instances[entity][part];
    hash = stir(stir(stir(stir(hash, words.x), words.y), words.z), words.w);
  }
  // Far from the origin a child can move by less than its matrix can show.
  if (instances[entity][3].y >= HAS_REMAINDER) {
    let remainder = bitcast<vec4u>(textureLoad(remainders, remainderTexel(entity), 0));
    hash = stir(stir(stir(hash, remainder.x), remainder.y), remainder.z);
  }
  return max(hash, 1u);
}

fn makeStale(sphere: vec4f) {
  for (var map = 0u; map < maps.count; map++) {
    if (maps.list[map].isLost != 0u) {
      continue;
    }
    let range = cellsOf(sphere, maps.list[map].localToClip, maps.list[map].origin);
    for (var row = range.firstRow; row < range.endRow; row++) {
      if ((range.columns & ~atomicLoad(&cells[map].stale[row])) != 0u) {
        atomicOr(&cells[map].stale[row], range.columns);
      }
    }
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn findChanges(@builtin(global_invocation_id) id: vec3u) {
  let item = itemIndex(id);
#if STALE_ROWS
  let entity = staleRow(item);
  if (entity == NO_ROW) {
    return;
  }
#else
  if (item / 32u >= batches.visitCount) {
    return;
  }
  let entity = members[batches.words[batches.firstVisit + item / 32u] * 32u + item % 32u];
#endif
  let stamp = batches.words[word(COLUMN_BATCH, entity)];
  var hash = 0u;
  if (stamp != 0u) {
    hash = hashOf(entity, stamp);
  }
  let sphere = reachOf(spheres[entity], stamp);
  let record = records[entity];
  let before = vec4f(record.sphere[0], record.sphere[1], record.sphere[2], record.sphere[3]);
  let hasMoved = hash != 0u && (record.hash == 0u || any(before != sphere));
  // The hash does not cover the components that a shader may read.
  if (hash == record.hash && !hasMoved && (stamp & READS_COMPONENTS) == 0u) {
    return;
  }
  records[entity] = Record(array(sphere.x, sphere.y, sphere.z, sphere.w), hash);
  if (record.hash != 0u) {
    makeStale(before);
  }
  if (hasMoved) {
    makeStale(sphere);
  }
}
