// Writes the marked entities of each batch side by side into its visible list, in order.

@group(0) @binding(0) var<storage, read_write> marks: array<MarkBlock>;

#if COUNT
@group(0) @binding(1) var<uniform> view: View;

@compute @workgroup_size(WORKGROUP_SIZE)
fn countMarks(@builtin(global_invocation_id) id: vec3u) {
  if (itemIndex(id) >= arrayLength(&marks)) {
    return;
  }
  let block = &marks[itemIndex(id)];
  var count = 0u;
  for (var word = 0u; word < 32u; word++) {
    let bits = atomicExchange(&(*block).marked[word], 0u);
    (*block).bits[word] = bits;
    if (view.keepsMarks != 0u) {
      (*block).ofCamera[word] = bits;
    }
    (*block).wordRanks[word] = count;
    count += countOneBits(bits);
  }
  (*block).rank = count;
}
#elif SCAN
var<workgroup> sums: array<u32, WORKGROUP_SIZE>;

// One workgroup, with a run of blocks for each invocation. Blocks past this view's lists change no rank within them.
@compute @workgroup_size(WORKGROUP_SIZE)
fn scanBlocks(@builtin(local_invocation_index) thread: u32) {
  let run = (arrayLength(&marks) + WORKGROUP_SIZE - 1u) / WORKGROUP_SIZE;
  let end = min((thread + 1u) * run, arrayLength(&marks));
  for (var block = thread * run; block < end; block++) {
    sums[thread] += marks[block].rank;
  }
  workgroupBarrier();
  var rank = 0u;
  for (var earlier = 0u; earlier < thread && thread * run < end; earlier++) {
    rank += sums[earlier];
  }
  for (var block = thread * run; block < end; block++) {
    let count = marks[block].rank;
    marks[block].rank = rank;
    rank += count;
  }
}
#else
@group(0) @binding(1) var<storage, read_write> indirectArgs: array<IndirectArgs>;
@group(0) @binding(2) var<storage, read_write> visibleEntities: array<u32>;

fn rankOf(word: u32) -> u32 {
  return marks[word / 32u].rank + marks[word / 32u].wordRanks[word % 32u];
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn compact(@builtin(global_invocation_id) id: vec3u) {
  let word = itemIndex(id);
  let block = &marks[word / 32u];
  var bits = (*block).bits[word % 32u];
  if (word / 32u >= arrayLength(&marks) || bits == 0u) {
    return;
  }
  let args = &indirectArgs[(*block).indirectArgs[word % 32u]];
  var place = (*args).listStart + rankOf(word) - rankOf((*args).listStart / 32u);
  atomicAdd(&(*args).counter, countOneBits(bits));
  for (; bits != 0u; bits &= bits - 1u) {
    visibleEntities[place] = (*block).entities[word % 32u * 32u + firstTrailingBit(bits)];
    place++;
  }
}
#endif
