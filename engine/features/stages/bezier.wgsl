// The built-in surfaces: Bézier curves, triangles and quads of degree 1 to 3. Control points go row by row, and a
// triangle's rows get shorter towards its third corner.

#if BEZIER
const ORDER = DEGREE + 1u;

var<private> controlPositions: array<vec3f, INPUT_SIZE>;

fn loadPatch() {
  for (var i = 0u; i < INPUT_SIZE; i++) {
    controlPositions[i] = controlPoint(i).position;
  }
}

fn bernstein(degree: u32, t: f32) -> vec4f {
  var weights = vec4f(1.0, 0.0, 0.0, 0.0);
  for (var i = 0u; i < degree; i++) {
    weights = weights * (1.0 - t) + vec4f(0.0, weights.xyz) * t;
  }
  return weights;
}

fn bernsteinSlopes(t: f32) -> vec4f {
  let lower = bernstein(DEGREE - 1u, t);
  return (vec4f(0.0, lower.xyz) - lower) * f32(DEGREE);
}

// A weighted sum of control points.
struct Blend {
  vertex: Vertex,
  // The slopes along the first and the second direction.
  along: vec3f,
  across: vec3f,
}

// `weights` are for the value and the two slopes. Positions are taken from `origin`, which keeps corners exact.
fn addPoint(blend: ptr<function, Blend>, index: u32, weights: vec3f, origin: vec3f) {
  let offset = controlPositions[index] - origin;
  (*blend).vertex.position += offset * weights.x;
  (*blend).along += offset * weights.y;
  (*blend).across += offset * weights.z;
#if BLENDS_ATTRIBUTES
  let point = controlPoint(index);
  (*blend).vertex.normal += point.normal * weights.x;
  (*blend).vertex.uv += point.uv * weights.x;
  (*blend).vertex.color += point.color * weights.x;
  (*blend).vertex.custom += point.custom * weights.x;
#endif
}

#if TRIANGLES
fn pointIndex(column: u32, row: u32) -> u32 {
  return row * (2u * ORDER + 1u - row) / 2u + column;
}

fn edgePoint(side: u32, step: u32) -> u32 {
  let at = array(vec2u(step, 0u), vec2u(DEGREE - step, step), vec2u(0u, DEGREE - step))[side];
  return pointIndex(at.x, at.y);
}

// How far along each side a coordinate lies, or a negative number where it is not on that side.
fn alongSides(at: vec3f) -> vec4f {
  return vec4f(select(vec3f(-1.0), at.yzx, at.zxy == vec3f()), -1.0);
}

// t to this power over the power's factorial, and its slope.
fn term(t: f32, power: u32) -> vec2f {
  let terms = vec4f(1.0, t, t * t / 2.0, t * t * t / 6.0);
  return vec2f(terms[power], vec4f(0.0, terms.xyz)[power]);
}

fn blendInside(at: vec3f) -> Blend {
  const FACTORIAL = vec4f(1.0, 1.0, 2.0, 6.0)[DEGREE];
  var blend: Blend;
  for (var row = 0u; row < ORDER; row++) {
    for (var column = 0u; column + row < ORDER; column++) {
      let u = term(at.x, DEGREE - column - row);
      let v = term(at.y, column);
      let w = term(at.z, row);
      let weights = vec3f(u.x * v.x * w.x, (u.x * v.y - u.y * v.x) * w.x, (u.x * w.y - u.y * w.x) * v.x);
      addPoint(&blend, pointIndex(column, row), weights * FACTORIAL, controlPositions[0]);
    }
  }
  return blend;
}
#else
const ROWS = INPUT_SIZE / ORDER;

fn edgePoint(side: u32, step: u32) -> u32 {
  let forwards = select(step, DEGREE + step * ORDER, side % 2u == 1u);
  return select(forwards, INPUT_SIZE - 1u - forwards, side >= 2u);
}

fn alongSides(at: vec3f) -> vec4f {
#if CURVE
  return vec4f(at.x, -1.0, -1.0, -1.0);
#else
  return select(vec4f(-1.0), vec4f(at.xy, 1.0 - at.xy), at.yxyx == vec4f(0.0, 1.0, 1.0, 0.0));
#endif
}

fn blendInside(at: vec3f) -> Blend {
  let u = mat2x4f(bernstein(DEGREE, at.x), bernsteinSlopes(at.x));
  let v = mat2x4f(bernstein(ROWS - 1u, at.y), bernsteinSlopes(at.y) * f32(ROWS > 1u));
  var blend: Blend;
  for (var row = 0u; row < ROWS; row++) {
    for (var column = 0u; column < ORDER; column++) {
      let weights = vec3f(u[0][column] * v[0][row], u[1][column] * v[0][row], u[0][column] * v[1][row]);
      addPoint(&blend, row * ORDER + column, weights, controlPositions[0]);
    }
  }
  return blend;
}
#endif

fn sideEnd(side: u32, end: u32) -> vec3f {
  return controlPositions[edgePoint(side, end * DEGREE)];
}

// Two patches walk their common edge in opposite directions, which rounds differently. Both therefore start from
// the end that sorts first, and get the same bits.
fn blendOnSide(side: u32, along: f32) -> Vertex {
  let turns = dot(sign(sideEnd(side, 0u) - sideEnd(side, 1u)), vec3f(4.0, 2.0, 1.0)) > 0.0;
  let t = select(along, 1.0 - along, turns);
  let origin = sideEnd(side, u32((t > 0.5) != turns));
  let weights = bernstein(DEGREE, t);
  var blend: Blend;
  for (var step = 0u; step < ORDER; step++) {
    addPoint(&blend, edgePoint(side, select(step, DEGREE - step, turns)), vec3f(weights[step], 0.0, 0.0), origin);
  }
  blend.vertex.position += origin;
  return blend.vertex;
}

fn builtInPoint(at: vec3f) -> Vertex {
  let along = alongSides(at);
  let side = min(firstTrailingBit(dot(vec4u(along >= vec4f()), vec4u(1u, 2u, 4u, 8u))), 4u);
  // A side that has shrunk to a point has no slope, so slopes on a side are taken just inside it.
  let inside = blendInside(select(at, mix(at, vec3f(1.0 / 3.0), 1e-4), side < 4u));
  var vertex = inside.vertex;
  vertex.position += controlPositions[0];
  if (side < 4u) {
    vertex = blendOnSide(side, along[side]);
  }
  let tangent = safeNormalize(inside.along);
  vertex.tangent = vec4f(tangent, 1.0);
  vertex.normal = safeNormalize(select(vertex.normal, cross(tangent, safeNormalize(inside.across)), all(vertex.normal == vec3f())));
#if !BLENDS_ATTRIBUTES
  vertex.color = vec4f(1.0);
#endif
#if !HAS_UVS && TRIANGLES
  vertex.uv = at.yz;
#elif !HAS_UVS
  vertex.uv = at.xy;
#endif
  return vertex;
}
#else
fn loadPatch() {}

fn builtInPoint(at: vec3f) -> Vertex {
  return controlPoint(0u);
}
#endif
