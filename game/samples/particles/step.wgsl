// A spark that is not emitted again is gone.
fn primitive(input: Primitive) {
  let spark = advance(input.vertices[0], stage.delta);
  if (spark.custom.w < LIFE) {
    emitVertex(spark);
  }
}
