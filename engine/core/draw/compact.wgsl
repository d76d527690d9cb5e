// Writes the marked entities of each batch side by side into its visible list, in order. An invocation takes 32 slots.

@group(0) @binding(0) var<storage, read_write> marks: Marks;

#if CLEAR
@compute @workgroup_size(WORKGROUP_SIZE)
fn clearMarks(@builtin(global_invocation_id) id: vec3u) {
  let word = itemIndex(id);
  if (word / 32u >= arrayLength(&marks.blocks)) {
    return;
  }
  atomicStore(&marks.blocks[word / 32u].bits[word % 32u], 0u);
  if (word % 32u == 0u) {
    atomicStore(&marks.blocks[word / 32u].count, 0u);
    atomicStore(&marks.counts[word / 1024u], 0u);
  }
}
#else
@group(0) @binding(1) var<storage, read_write> indirectArgs: array<IndirectArgs>;
@group(0) @binding(2) var<storage, read_write> visibleEntities: array<u32>;

fn bitsOf(word: u32) -> u32 {
  return atomicLoad(&marks.blocks[word / 32u].bits[word % 32u]);
}

// Counts the set bits in a range of words, using the coarser counts wherever a whole block fits.
fn marksBetween(first: u32, end: u32) -> u32 {
  var count = 0u;
  var word = first;
  while (word < end) {
    if (word % 1024u == 0u && word + 1024u <= end) {
      count += atomicLoad(&marks.counts[word / 1024u]);
      word += 1024u;
    } else if (word % 32u == 0u && word + 32u <= end) {
      count += atomicLoad(&marks.blocks[word / 32u].count);
      word += 32u;
    } else {
      count += countOneBits(bitsOf(word));
      word++;
    }
  }
  return count;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn compact(@builtin(global_invocation_id) id: vec3u) {
  let word = itemIndex(id);
  if (word / 32u >= arrayLength(&marks.blocks) || bitsOf(word) == 0u) {
    return;
  }
  let block = &marks.blocks[word / 32u];
  let args = &indirectArgs[(*block).indirectArgs[word % 32u]];
  var place = (*args).listStart + marksBetween((*args).listStart / 32u, word);
  atomicAdd(&(*args).counter, countOneBits(bitsOf(word)));
  for (var bits = bitsOf(word); bits != 0u; bits &= bits - 1u) {
    visibleEntities[place] = (*block).entities[word % 32u * 32u + firstTrailingBit(bits)];
    place++;
  }
}
#endif
