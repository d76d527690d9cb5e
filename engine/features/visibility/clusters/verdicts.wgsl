// A meshlet's verdict is the number of indices to draw, or UNDECIDED if the late phase must look at it again.
// Those of one workgroup are followed by their total.

const UNDECIDED = 0x80000000u;

fn indicesOf(verdict: u32) -> u32 {
  return verdict & ~UNDECIDED;
}

fn verdictAt(group: u32, lane: u32) -> u32 {
  return group * (WORKGROUP_SIZE + 1u) + lane;
}

fn totalAt(group: u32) -> u32 {
  return verdictAt(group, WORKGROUP_SIZE);
}
