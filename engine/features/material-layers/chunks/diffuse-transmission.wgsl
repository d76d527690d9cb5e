// KHR_materials_diffuse_transmission: a Lambertian lobe on the far side.

#if LIT
var<private> translucency: f32;
var<private> translucentColor: vec3f;

fn readDiffuseTransmission(point: Surface, in: Varyings) -> Surface {
  let own = layersOf(in);
  translucency = own.diffuseTransmission * diffuseTransmissionTexel(in).a;
  translucentColor = own.diffuseTransmissionColor * diffuseTransmissionColorTexel(in).rgb;
#if VOLUME
  translucentColor *= volumeTransmittance;
#endif
  return point;
}

fn shineThroughDirect(given: BaseLobes, point: Surface, towardsLight: vec3f, toEye: vec3f) -> BaseLobes {
  var base = given;
  base.diffuse = mix(base.diffuse, translucentColor * saturate(-dot(point.normal, towardsLight)) / PI, translucency);
  return base;
}

fn shineThroughIndirect(given: BaseLobes, point: Surface, toEye: vec3f, dfg: vec2f) -> BaseLobes {
  var base = given;
  base.diffuse = mix(base.diffuse, translucentColor * diffuseSurroundings(point, -point.normal), translucency);
  return base;
}
#endif

#if LIT && SUN_SHADOWS || LIT && LOCAL_SHADOWS
// Light from behind is looked up where it enters, or the surface would lie in its own shadow.
fn receiveFromBehind(given: Receiver, point: Surface, towardsLight: vec3f, mapBack: vec3f) -> Receiver {
  var receiver = given;
  if (dot(receiver.normal, towardsLight) < 0.0) {
    receiver.normal = -receiver.normal;
#if VOLUME
    receiver.shift += towardsLight * volumeThickness;
#endif
  }
  return receiver;
}
#endif
