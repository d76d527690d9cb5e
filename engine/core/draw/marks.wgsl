// One bit for each slot of a view's visible list, with the counts of set bits at two coarser levels.

struct MarkBlock {
  count: atomic<u32>,
  bits: array<atomic<u32>, 32>,
  // For each word of bits, the index of the indirect arguments whose list it belongs to.
  indirectArgs: array<u32, 32>,
  entities: array<u32, 1024>,
}

struct Marks {
  // One for every 32 blocks.
  counts: array<atomic<u32>, 2048>,
  blocks: array<MarkBlock>,
}

// Marks an entity as visible in the draw with these arguments. `slot` lies in that draw's list, and decides the order.
fn mark(args: u32, slot: u32, entity: u32) {
  let block = &marks.blocks[slot / 1024u];
  let word = slot / 32u % 32u;
  (*block).entities[slot % 1024u] = entity;
  (*block).indirectArgs[word] = args;
  atomicOr(&(*block).bits[word], 1u << (slot % 32u));
  atomicAdd(&(*block).count, 1u);
  atomicAdd(&marks.counts[slot / 32768u], 1u);
}
