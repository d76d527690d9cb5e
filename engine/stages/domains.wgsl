// Divides a domain into primitives, as many as Vulkan does. Any one of them can be found from its index alone.
//
// The border is divided by the outer levels and the inside by the inner ones, and a strip of triangles stitches the
// two. Sides run counter-clockwise: side s goes from corner s to the next.

struct Division {
  // By side. For isolines: the lines, and the segments of each.
  outer: vec4u,
  inner: vec2u,
}

// Domain coordinates; a line uses the first two, and a point the first.
alias Corners = mat3x3f;

// Rounded so that 1 - fraction(i, n) is exactly fraction(n - i, n): a neighbour walks a shared edge the other way.
fn fraction(step: u32, steps: u32) -> f32 {
  const ONE = 1u << 22u;
  let isFar = 2u * step > steps;
  let near = (select(step, steps - step, isFar) * ONE + steps / 2u) / steps;
  return f32(select(near, ONE - near, isFar)) * (1.0 / f32(ONE));
}

fn isDiscarded(levels: Levels) -> bool {
  let isUnused = vec4u(0u, 1u, 2u, 3u) >= vec4u(OUTER_LEVELS);
  return !all((levels.outer > vec4f()) | isUnused);
}

fn divide(levels: Levels) -> Division {
  let outer = vec4u(ceil(clamp(levels.outer, vec4f(1.0), vec4f(f32(MAX_LEVEL)))));
  let inner = vec2u(ceil(clamp(levels.inner, vec2f(1.0), vec2f(f32(MAX_LEVEL)))));
#if TRIANGLES
  var division = Division(vec4u(outer.zxy, 0u), inner.xx);
#elif QUADS
  var division = Division(outer.yzwx, inner);
#else
  var division = Division(outer, inner);
#endif
  // A divided border needs a point inside to be stitched to.
  if (any(division.outer > vec4u(1u)) || any(division.inner > vec2u(1u))) {
    division.inner = max(division.inner, vec2u(2u));
  }
  return division;
}

#if ISOLINES
fn primitivesOf(division: Division) -> u32 {
  return division.outer.x * (division.outer.y + 2u - OUTPUT_SIZE);
}

fn cornersOf(division: Division, index: u32) -> Corners {
  let segments = division.outer.y;
  let perLine = segments + 2u - OUTPUT_SIZE;
  let step = index % perLine;
  let v = fraction(index / perLine, division.outer.x);
  return Corners(vec3f(fraction(step, segments), v, 0.0), vec3f(fraction(min(step + 1u, segments), segments), v, 0.0), vec3f());
}
#else

// Ring 0 is the border. Each further ring has two segments fewer on a side.
fn segmentsOf(division: Division, ring: u32, side: u32) -> u32 {
  return select(division.inner[side % 2u] - 2u * ring, division.outer[side], ring == 0u);
}

// Triangle `index` of the strip between a side of a ring and that of the next. Its steps along the two are spread evenly.
fn stitch(division: Division, ring: u32, side: u32, index: u32) -> Corners {
  let outer = segmentsOf(division, ring, side);
  let total = outer + segmentsOf(division, ring + 1u, side);
  let outerSteps = (2u * vec2u(index, index + 1u) * outer + total) / (2u * total);
  let innerStep = index - outerSteps.x;
  let isOuter = outerSteps.y > outerSteps.x;
  return Corners(
    ringPoint(division, ring, side, outerSteps.x),
    ringPoint(division, ring + u32(!isOuter), side, select(innerStep + 1u, outerSteps.y, isOuter)),
    ringPoint(division, ring + 1u, side, innerStep),
  );
}

fn primitivesOnSide(division: Division, ring: u32, side: u32) -> u32 {
#if POINT_MODE
  return segmentsOf(division, ring, side);
#else
  return segmentsOf(division, ring, side) + segmentsOf(division, ring + 1u, side);
#endif
}

fn primitivesOf(division: Division) -> u32 {
  var count = centrePrimitives(division);
  for (var at = 0u; at < ringsOf(division) * OUTER_LEVELS; at++) {
    count += primitivesOnSide(division, at / OUTER_LEVELS, at % OUTER_LEVELS);
  }
  return count;
}

fn cornersOf(division: Division, index: u32) -> Corners {
  var rest = index;
  var at = 0u;
  let sides = ringsOf(division) * OUTER_LEVELS;
  for (; at < sides; at++) {
    let count = primitivesOnSide(division, at / OUTER_LEVELS, at % OUTER_LEVELS);
    if (rest < count) {
      break;
    }
    rest -= count;
  }
  if (at == sides) {
    return centreCorners(division, rest);
  }
#if POINT_MODE
  return Corners(ringPoint(division, at / OUTER_LEVELS, at % OUTER_LEVELS, rest), vec3f(), vec3f());
#else
  return stitch(division, at / OUTER_LEVELS, at % OUTER_LEVELS, rest);
#endif
}
#endif

#if TRIANGLES
// Rings within rings, down to one point or one triangle.

fn ringPoint(division: Division, ring: u32, side: u32, step: u32) -> vec3f {
  let n = division.inner.x;
  let steps = select(3u * n, division.outer[side], ring == 0u);
  let opposite = 2u * ring;
  let next = select(opposite + 3u * step, step, ring == 0u);
  let point = vec3f(fraction(steps - next - opposite, steps), fraction(next, steps), fraction(opposite, steps));
  return select(select(point, point.zxy, side == 1u), point.yzx, side == 2u);
}

#if POINT_MODE
fn ringsOf(division: Division) -> u32 {
  return (division.inner.x + 1u) / 2u;
}

fn centrePrimitives(division: Division) -> u32 {
  return 1u - division.inner.x % 2u;
}
#else
fn ringsOf(division: Division) -> u32 {
  return division.inner.x / 2u;
}

fn centrePrimitives(division: Division) -> u32 {
  return division.inner.x % 2u;
}
#endif

fn centreCorners(division: Division, index: u32) -> Corners {
  let ring = division.inner.x / 2u;
  return Corners(ringPoint(division, ring, 0u, 0u), ringPoint(division, ring, 1u, 0u), ringPoint(division, ring, 2u, 0u));
}
#endif

#if QUADS
// One ring around a grid.

fn gridPoint(at: vec2u, steps: vec2u) -> vec3f {
  return vec3f(fraction(at.x, steps.x), fraction(at.y, steps.y), 0.0);
}

fn ringPoint(division: Division, ring: u32, side: u32, step: u32) -> vec3f {
  let steps = select(division.inner, vec2u(division.outer[side]), ring == 0u);
  let at = select(vec2u(ring + step, ring), vec2u(steps.x - ring, ring + step), side % 2u == 1u);
  return gridPoint(select(at, steps - at, side >= 2u), steps);
}

#if POINT_MODE
fn ringsOf(division: Division) -> u32 {
  return 1u;
}

fn centrePrimitives(division: Division) -> u32 {
  return (division.inner.x - 1u) * (division.inner.y - 1u);
}

fn centreCorners(division: Division, index: u32) -> Corners {
  let columns = division.inner.x - 1u;
  return Corners(gridPoint(vec2u(index % columns, index / columns) + 1u, division.inner), vec3f(), vec3f());
}
#else
// An undivided quad is a grid of one cell.
fn ringsOf(division: Division) -> u32 {
  return u32(division.inner.x > 1u);
}

fn centrePrimitives(division: Division) -> u32 {
  let cells = division.inner - 2u * ringsOf(division);
  return 2u * cells.x * cells.y;
}

fn centreCorners(division: Division, index: u32) -> Corners {
  let columns = division.inner.x - 2u * ringsOf(division);
  let cell = vec2u(index / 2u % columns, index / 2u / columns) + ringsOf(division);
  let half = index % 2u;
  return Corners(
    gridPoint(cell, division.inner),
    gridPoint(cell + vec2u(1u, half), division.inner),
    gridPoint(cell + vec2u(1u - half, 1u), division.inner),
  );
}
#endif
#endif
