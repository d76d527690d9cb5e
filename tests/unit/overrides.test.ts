import { expect, test } from 'vitest';
import { constantPicker } from '../../engine/core/gpu/overrides.ts';

const main = (body, before = '') => `override k = 1.0; ${before} fn main() { ${body} }`;

test.each([
  ['directly', main('_ = k;')],
  ['through calls, declared later', `${main('a();')} fn a() { b(); } fn b() { _ = k; }`],
  ["in another override's default", main('_ = twice;', 'override twice = 2*k;')],
  ["in a variable's initial value", main('_ = v;', 'var<private> v = k;')],
  ["in an array's size, through an alias", main('_ = v[0];', 'alias A = array<f32, u32(k)>; var<workgroup> v: A;')],
  ['in the workgroup size', main('', '@compute @workgroup_size(u32(k))')],
  ['in the value of a local of its name', main('let k = k * 2;')],
  ['before a local of its name', main('_ = k; let k = 2;')],
  ['after the block of such a local', main('{ let k = 2; } _ = k;')],
  ['after the loop of such a local', main('for (var k = 0; k < 2; k++) { if (k > 0) { } } _ = k;')],
  ["after another function's parameter of its name", main('_ = k;', 'fn other(k: f32) { }')],
  ["after a struct's member of its name", main('_ = k;', 'struct S { k: f32 }')],
  ['after a line comment that opens a block comment', main('// /*\n _ = k; // */\n')],
  ['after a block comment with slashes', main('/* http://a */ _ = 1./k;')],
  ['in a function with a name that is not ASCII', main('größe();', 'fn größe() { _ = k; }')],
])('an override is used %s', (_, code) => {
  expect(constantPicker(code)('main', { k: 2 })).toEqual({ k: 2 });
});

test.each([
  ['in a function that is not called', main('', 'fn other() { _ = k; }')],
  ['in an override that is not used', main('', 'override twice = 2 * k;')],
  ["in another entry point's workgroup size", main('', '@compute @workgroup_size(u32(k)) fn other() { }')],
  ['in comments, nested too', main('// k\n /* a /* b */ k */')],
  ['as a member', main('var s: S; _ = s.k + s . k;', 'struct S { a: f32, k: f32 }')],
  ['as a local', main('let k = 1; { _ = k; }')],
  ['as a local with an address space', main('var<function> k: f32; k = 1;')],
  ["as a loop's counter", main('for (var k = 0; k < 2; k++) { _ = k; }')],
  ['as a parameter', main('other(1);', 'fn other(k: f32) -> f32 { return k; }')],
  ['as a part of other names', main('let kk = 1; let ék = kk; _ = ék;')],
  ['in a function that a local hides', main('let other = 1; _ = other;', 'fn other() { _ = k; }')],
])('an override is not used %s', (_, code) => {
  expect(constantPicker(code)('main', { k: 2 })).toEqual({});
});

test('the words of attributes are no uses', () => {
  const code = 'override position = 1; @vertex fn main() -> @builtin(position) vec4f { return vec4f(); }';
  expect(constantPicker(code)('main', { position: 2 })).toEqual({});
});

test('an override with an id goes by it, and what names no override is kept for the device to refuse', () => {
  const pick = constantPicker(`@id(0) override a = 1; @id(0x10) override b = 1; @id(3u) override c = 1;
    @id(4 + 1) override d = 1; @id(4) override e = 1; @compute @workgroup_size(1) fn run() { _ = c + d + e; }`);
  const kept = { 3: 1, 4: 1, 5: 1, 9: 1, a: 1, misspelt: 1 };
  expect(pick('@compute', { 0: 1, 16: 1, ...kept })).toEqual(kept);
});
