import { expect, test } from 'vitest';
import { compact } from '../../scripts/compact-wgsl.ts';

test('parameters and variables are shortened, and members, attributes and top-level names are not', () => {
  const source = `struct Point { position: vec4f }
fn shift(@builtin(position) position: vec4f, point: Point) -> vec4f { // why
  var<function> kept = 1e-3;
  let sum = position + point.position * a;
  return sum * kept;
}`;
  expect(compact(source)).toBe(
    'struct Point{position:vec4f}fn shift(@builtin(position)b:vec4f,c:Point)->vec4f{var<function>kept=1e-3;let d=b+c.position*a;return d*kept;}\n',
  );
});

test('a name that hides an outer one is shortened only where it does', () => {
  const source = `fn reach() -> f32 {
  {
    let view = view.far;
    let distance = distance(view, 1.0);
  }
  return view.near;
}`;
  expect(compact(source)).toBe('fn reach()->f32{{let a=view.far;let b=distance(a,1.0);}return view.near;}\n');
});

test('a chain follows its variable, and conditions keep their lines', () => {
  const source = 'fn run(point: Surface) {\n#if LIT\n  #chain point(point)\n#endif\n}';
  expect(compact(source)).toBe('fn run(a:Surface){\n#if LIT\n#chain point(a)\n#endif\n}\n');
});
