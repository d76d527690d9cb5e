fn holds(predicate: u32) -> bool {
  return predicate == 0u || (predicateValues[predicate % INVERTED] != 0u) != (predicate >= INVERTED);
}
