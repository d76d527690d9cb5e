// One bit for each slot of a view's visible list. A slot's rank, the number of marks before it, is a sum at three levels.

struct MarkBlock {
  // The number of its own marks, which the scan turns into the number before it.
  rank: u32,
  marked: array<atomic<u32>, 32>,
  // What `marked` held when it was cleared, and the number of the block's marks before each word.
  bits: array<u32, 32>,
  wordRanks: array<u32, 32>,
  // The latest camera's `bits`, which the lenses in it start from.
  ofCamera: array<u32, 32>,
  // For each word, the index of the indirect arguments whose list it belongs to.
  indirectArgs: array<u32, 32>,
  entities: array<u32, 1024>,
}

// Marks an entity as visible in the draw with these arguments. `slot` lies in that draw's list, and decides the order.
fn mark(args: u32, slot: u32, entity: u32) {
  let block = &marks[slot / 1024u];
  let word = slot / 32u % 32u;
  (*block).entities[slot % 1024u] = entity;
  (*block).indirectArgs[word] = args;
  atomicOr(&(*block).marked[word], 1u << (slot % 32u));
}
