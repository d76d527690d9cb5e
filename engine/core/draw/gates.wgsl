fn isOpen(gate: u32) -> bool {
  return gate == 0u || (gateValues[gate % INVERTED] != 0u) != (gate >= INVERTED);
}
