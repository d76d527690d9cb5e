// Maps an invocation to the stale row that it updates, for a kernel that binds `rows`.

struct StaleRows {
  first: u32,
  inRange: u32,
  inList: u32,
  // For the kernel's own use.
  flag: u32,
  list: array<u32>,
}

const NO_ROW = 0xffffffffu;

fn staleRow(item: u32) -> u32 {
  if (item < rows.inRange) {
    return rows.first + item;
  }
  return select(NO_ROW, rows.list[item - rows.inRange], item < rows.inRange + rows.inList);
}
