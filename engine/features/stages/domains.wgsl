// Divides a domain into primitives, as many as Vulkan does. Any one of them can be found from its index alone.
//
// The border is divided by the outer levels and the inside by the inner ones, and a strip of triangles stitches the
// two. Sides run counter-clockwise: side s goes from corner s to the next.

// Segments, and the levels that they come from. Outer ones go by side or, for isolines, are the lines and their segments.
struct Division {
  outer: vec4u,
  inner: vec2u,
  outerLevels: vec4u,
  innerLevels: vec2u,
}

// Domain coordinates; a line uses the first two, and a point the first.
alias Corners = mat3x3f;

// Levels and places are fixed-point numbers, so that neighbouring patches cannot round them differently.
const LEVEL_ONE = 1u << 6u;
const ONE = 1u << 20u;

// Where a step along an edge lands. It is symmetric, because a neighbour walks the edge the other way. A fractional
// level shortens the two segments nearest to the middle.
fn place(step: u32, steps: u32, level: u32) -> u32 {
  let isFar = 2u * step > steps;
  let middle = ONE / 2u - steps % 2u * (ONE / 2u * LEVEL_ONE / level);
  let fromEnd = select(step, steps - step, isFar);
  let near = select(fromEnd * ONE * LEVEL_ONE / level, middle, fromEnd == steps / 2u);
  return select(near, ONE - near, isFar);
}

fn toCoordinate(places: vec3u) -> vec3f {
  return vec3f(places) * (1.0 / f32(ONE));
}

fn isDiscarded(levels: Levels) -> bool {
  let isUnused = vec4u(0u, 1u, 2u, 3u) >= vec4u(OUTER_LEVELS);
  return !all((levels.outer > vec4f()) | isUnused);
}

fn spacedLevels(levels: vec4f) -> vec4u {
#if FRACTIONAL_EVEN
  return vec4u(ceil(clamp(levels, vec4f(2.0), vec4f(f32(MAX_LEVEL))) * f32(LEVEL_ONE)));
#elif FRACTIONAL_ODD
  return vec4u(ceil(clamp(levels, vec4f(1.0), vec4f(f32(MAX_LEVEL - 1u))) * f32(LEVEL_ONE)));
#else
  return wholeLevels(levels);
#endif
}

fn wholeLevels(levels: vec4f) -> vec4u {
  return vec4u(ceil(clamp(levels, vec4f(1.0), vec4f(f32(MAX_LEVEL))))) * LEVEL_ONE;
}

fn segmentsAt(levels: vec4u) -> vec4u {
  let whole = (levels + LEVEL_ONE - 1u) / LEVEL_ONE;
#if FRACTIONAL_EVEN
  return whole + whole % 2u;
#elif FRACTIONAL_ODD
  return whole | vec4u(1u);
#else
  return whole;
#endif
}

fn divide(levels: Levels) -> Division {
#if ISOLINES
  let lines = wholeLevels(levels.outer).x;
  let along = spacedLevels(levels.outer.yyyy);
  return Division(vec4u(lines / LEVEL_ONE, segmentsAt(along).xyz), vec2u(), vec4u(lines, along.xyz), vec2u());
#else
#if TRIANGLES
  let outer = levels.outer.zxyy;
  var inner = levels.inner.xxxx;
#else
  let outer = levels.outer.yzwx;
  var inner = levels.inner.xyxy;
#endif
  // A divided border needs points inside to be stitched to.
  if (any(max(outer, inner) > vec4f(1.0))) {
    inner = max(inner, vec4f(1.001));
  }
  let outerLevels = spacedLevels(outer);
  let innerLevels = spacedLevels(inner);
  return Division(segmentsAt(outerLevels), segmentsAt(innerLevels).xy, outerLevels, innerLevels.xy);
#endif
}

#if ISOLINES
fn primitivesOf(division: Division) -> u32 {
  return division.outer.x * (division.outer.y + 2u - OUTPUT_SIZE);
}

fn cornersOf(division: Division, index: u32) -> Corners {
  let segments = division.outer.y;
  let perLine = segments + 2u - OUTPUT_SIZE;
  let step = index % perLine;
  let v = place(index / perLine, division.outer.x, division.outerLevels.x);
  let start = place(step, segments, division.outerLevels.y);
  let end = place(min(step + 1u, segments), segments, division.outerLevels.y);
  return Corners(toCoordinate(vec3u(start, v, 0u)), toCoordinate(vec3u(end, v, 0u)), vec3f());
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
  let steps = select(division.inner.x, division.outer[side], ring == 0u);
  let level = select(division.innerLevels.x, division.outerLevels[side], ring == 0u);
  let inset = place(ring, steps, level);
  let along = place(ring + step, steps, level);
  let point = toCoordinate(vec3u(ONE - inset - along, along - inset, 0u) + 2u * inset / 3u);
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

fn pointOn(at: vec2u, steps: vec2u, levels: vec2u) -> vec3f {
  return toCoordinate(vec3u(place(at.x, steps.x, levels.x), place(at.y, steps.y, levels.y), 0u));
}

fn gridPoint(division: Division, at: vec2u) -> vec3f {
  return pointOn(at, division.inner, division.innerLevels);
}

fn ringPoint(division: Division, ring: u32, side: u32, step: u32) -> vec3f {
  let steps = select(division.inner, vec2u(division.outer[side]), ring == 0u);
  let levels = select(division.innerLevels, vec2u(division.outerLevels[side]), ring == 0u);
  let at = select(vec2u(ring + step, ring), vec2u(steps.x - ring, ring + step), side % 2u == 1u);
  return pointOn(select(at, steps - at, side >= 2u), steps, levels);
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
  return Corners(gridPoint(division, vec2u(index % columns, index / columns) + 1u), vec3f(), vec3f());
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
    gridPoint(division, cell),
    gridPoint(division, cell + vec2u(1u, half)),
    gridPoint(division, cell + vec2u(1u - half, 1u)),
  );
}
#endif
#endif
