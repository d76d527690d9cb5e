// What culling does with a visible entity where order matters: it marks its slot, for compaction.

@group(0) @binding(7) var<storage, read_write> marks: array<MarkBlock>;

// A batch's members rise by id, and zeros follow them.
fn findSlot(args: u32, entity: u32) -> u32 {
  var low = indirectArgs[args].memberStart;
  for (var high = low + indirectArgs[args].listLength; low < high;) {
    let middle = (low + high) / 2u;
    if (members[middle] - 1u < entity - 1u) {
      low = middle + 1u;
    } else {
      high = middle;
    }
  }
  return low;
}

fn keep(args: u32, slot: u32, entity: u32, sphere: vec4f) {
  if (slot == NO_SLOT) {
    mark(args, findSlot(args, entity), entity);
  } else {
    mark(args, slot, entity);
  }
}
