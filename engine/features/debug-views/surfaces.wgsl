// What a debug view writes for a surface. `drawColor.x` is the draw's own place in the palette, or 0 if it has none.

#if OWN_FRAGMENT
// A game's fragment stage is not run, but it is compiled, and may call this.
fn radiance(point: Surface) -> vec3f {
  return vec3f();
}
#endif

#if DEBUG_DETAIL && MESH_DATA
// `drawColor.y` is 1 for terrain, whose chunks share a draw and hold their own levels.
fn addChunkLevel(given: Varyings, placed: Placed, entity: u32) -> Varyings {
  var out = given;
  out.drawColor.x += out.drawColor.y * meshData(entity).z;
  return out;
}
#endif

#if DEBUG_CASCADES && VIEW_LIGHTS
// The finest that holds the point, counted from 1, as `sunVisibility` chooses it.
fn cascadeOf(point: Surface) -> u32 {
  let local = toLocal(point.position);
  let position = vec4f(local, 1.0) * viewLights.toSun;
  let outwards = max(max(abs(position.x - viewLights.cascadeX), abs(position.y - viewLights.cascadeY)), viewLights.cascadeZ - position.z);
  let contains = outwards * viewLights.cascadeScale < vec4f(1.0 - 2.0 / max(viewLights.tileHalfSize, 1.0));
  let strength = dot(local - view.localEye, view.forward) * viewLights.shadowFade.x + viewLights.shadowFade.y;
  let numbers = select(vec4u(5u), vec4u(1u, 2u, 3u, 4u), contains);
  return select(0u, min(min(numbers.x, numbers.y), min(numbers.z, numbers.w)) % 5u, strength > 0.0);
}
#endif

#if !NO_COLOR && DEBUG_OVERDRAW
fn writeDebugView(given: FragmentOutput, point: Surface, in: Varyings) -> FragmentOutput {
  var out = given;
  out.color = vec4f(1.0);
  return out;
}
#elif !NO_COLOR
fn debugIndex(point: Surface, in: Varyings) -> u32 {
  let slot = debugEntities[arrayLength(&debugEntities) / COLUMN_COUNT * COLUMN_BATCH + point.entity];
  // A cap is in no batch, and uses `drawColor` for its plane.
  let own = select(u32(in.drawColor.x + 0.5), 0u, slot == 0u);
#if DEBUG_BATCHES
  return select(1u + (slot - 1u) % BATCH_COLORS, 0u, slot == 0u);
#elif DEBUG_DETAIL
  return own;
#else
  let isLit = own != 0u || slot == 0u;
#if DEBUG_CASCADES && VIEW_LIGHTS
  return select(0u, cascadeOf(point), isLit);
#elif DEBUG_CASCADES
  return 0u;
#elif COUNTS_LIGHTS
  return select(0u, 1u + heatStep(addLocalLights(vec3f(), point).x), isLit);
#else
  return u32(isLit);
#endif
#endif
}

fn writeDebugView(given: FragmentOutput, point: Surface, in: Varyings) -> FragmentOutput {
  var out = given;
#if FACES
  // Faces darken as they turn away, so that shapes stay readable.
  let facing = abs(dot(safeNormalize(cross(dpdx(localOf(in)), dpdy(localOf(in)))), view.forward));
#else
  let facing = 1.0;
#endif
  out.color = vec4f(debugColor(debugIndex(point, in)) * mix(0.45, 1.0, facing), 1.0);
#if BLENDS
  out.color.a = saturate(point.color.a);
#endif
  return out;
}
#endif
