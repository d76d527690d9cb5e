// KHR_materials_volume: the way that light has inside, and what is absorbed on it.

#if LIT
// In the world's units.
var<private> volumeThickness: f32;
var<private> volumeTransmittance: vec3f;

// The thickness is in the mesh's units. They are measured along the normal, so that a pane may be stretched in its plane.
fn handOnThicknessScale(given: Varyings, placed: Placed, entity: u32) -> Varyings {
  let rows = instances[entity].rows;
  let adjugate = mat3x3f(cross(rows[1].xyz, rows[2].xyz), cross(rows[2].xyz, rows[0].xyz), cross(rows[0].xyz, rows[1].xyz));
  let normal = select(vec3f(0.57735), placed.normal, any(placed.normal != vec3f()));
  var out = given;
  out.thicknessScale = abs(dot(rows[0].xyz, adjugate[0])) / max(length(adjugate * normal), 1e-30);
  return out;
}

fn readVolume(point: Surface, in: Varyings) -> Surface {
  let own = layersOf(in);
  // At a back face the ray leaves the volume, and its way through was counted where it entered.
  volumeThickness = own.thickness * thicknessTexel(in).g * in.thicknessScale * f32(point.frontFacing);
  volumeTransmittance = pow(clamp(own.attenuationColor, vec3f(1e-9), vec3f(1.0)), vec3f(volumeThickness / own.attenuationDistance));
  return point;
}
#endif
