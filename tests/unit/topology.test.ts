import { describe, expect, test } from 'vitest';
import { readSequence } from '../../engine/core/geometry/geometry.ts';
import {
  assemble,
  countPrimitives,
  edgesOf,
  RESTART,
  repeat,
  TOPOLOGIES,
} from '../../engine/core/geometry/topology.ts';
import { Checks } from '../../engine/core/gpu/checks.ts';
import { seeded } from '../random.ts';
import { DRAWABLE, primitivesOf, restarts, TABLE } from '../topology-table.ts';

const read = (geometry, vertexCount) => readSequence(new Checks('createMesh'), geometry, vertexCount, 1 << 20);
const counting = (length) => Array.from({ length }, (_, i) => i);

/** Distinct indices, so that a wrong position cannot give the right index, with restarts strewn in. */
function randomIndices(random, topology) {
  const odds = restarts(topology) ? random.pick([0, 0.1, 0.4]) : 0;
  return counting(random.int(40)).map((i) => (random.chance(odds) ? RESTART : i * 7 + random.int(7)));
}

/** The same cycle of vertices, turned so that `lead` comes first. */
function ledBy(drawn, lead) {
  const at = drawn.indexOf(lead);
  return [...drawn.slice(at), ...drawn.slice(0, at)];
}

test('the table has a row for every topology', () => {
  expect(TOPOLOGIES.toSorted()).toEqual(Object.keys(TABLE).sort());
});

describe.each(DRAWABLE)('%s', (topology) => {
  test('assembles every short run as the table says, and drops what is left over', () => {
    for (let count = 0; count <= 26; count++) {
      const expected = TABLE[topology](count);
      expect(countPrimitives({ topology, count })).toBe(expected.length);
      expect([...assemble({ topology, count }, 'all')]).toEqual(expected.flatMap(({ all }) => all));
    }
  });

  test('assembles random indices as the table says, led by either provoking vertex and with the winding kept', () => {
    const random = seeded(4);
    for (let round = 0; round < 150; round++) {
      const indices = randomIndices(random, topology);
      const sequence = { topology, count: indices.length, indices: new Uint32Array(indices) };
      const expected = primitivesOf(topology, indices, RESTART);
      expect([...assemble(sequence, 'all')]).toEqual(expected.flatMap(({ all }) => all));
      for (const provoking of ['first', 'last']) {
        expect([...assemble(sequence, provoking)]).toEqual(expected.flatMap((p) => ledBy(p.drawn, p[provoking])));
      }
    }
  });

  test('gives the same primitives at every index width, for any sub-range and vertex offset', () => {
    const random = seeded(5);
    for (let round = 0; round < 90; round++) {
      const Type = random.pick([Uint8Array, Uint16Array, Uint32Array]);
      const allOnes = new Type([-1])[0];
      const primitiveRestart = restarts(topology) && (Type === Uint32Array || random.chance(0.7));
      const mayBeAllOnes = primitiveRestart || Type !== Uint32Array;
      const given = counting(30).map(() => (mayBeAllOnes && random.chance(0.15) ? allOnes : 20 + random.int(200)));
      const firstIndex = random.int(12);
      const indexCount = random.int(19);
      const vertexOffset = random.int(41) - 20;
      const geometry = { topology, indices: new Type(given), primitiveRestart, firstIndex, indexCount, vertexOffset };
      const sequence = read(geometry, 70000);

      const part = given.slice(firstIndex, firstIndex + indexCount);
      const expected = primitivesOf(topology, part, primitiveRestart ? allOnes : undefined);
      expect([...assemble(sequence, 'all')].map((index) => index + sequence.baseVertex)).toEqual(
        expected.flatMap(({ all }) => all).map((index) => index + vertexOffset),
      );
    }
  });
});

test('patches of every size take their control points in order', () => {
  for (let patchSize = 1; patchSize <= 32; patchSize++) {
    const expected = TABLE['patch-list'](70, patchSize).flatMap(({ all }) => all);
    expect([...assemble({ topology: 'patch-list', count: 70, patchSize }, 'all')]).toEqual(expected);
  }
});

test('restart is compared before the vertex offset is added', () => {
  const sequence = read(
    { topology: 'line-strip', indices: new Uint8Array([253, 254, 0, 255, 1, 2]), vertexOffset: 1 },
    256,
  );
  expect([...assemble(sequence, 'first')]).toEqual([253, 254, 254, 0, 1, 2]);
});

test('repeated strips assemble to shifted copies of the first, with nothing between them', () => {
  const random = seeded(6);
  for (const topology of ['line-strip', 'triangle-strip']) {
    for (let round = 0; round < 40; round++) {
      const once = new Uint32Array(randomIndices(random, topology));
      const list = (indices) => [...assemble({ topology, count: indices.length, indices }, 'first')];
      const expected = [0, 512, 1024].flatMap((shift) => list(once).map((index) => index + shift));
      expect(list(repeat(once, 3, 512, true))).toEqual(expected);
    }
  }
});

test('each triangle has its three edges', () => {
  expect([...edgesOf(new Uint32Array([1, 2, 3, 7, 8, 9]))]).toEqual([1, 2, 2, 3, 3, 1, 7, 8, 8, 9, 9, 7]);
});

test.each([
  ...Object.keys(TABLE)
    .filter((topology) => !restarts(topology))
    .map((topology) => [
      { topology, primitiveRestart: true },
      'unsupported-combination',
      `a ${topology} cannot restart`,
    ]),
  [{ topology: 'quad-list' }, 'invalid-option', 'topology is "quad-list"'],
  [{ topology: 'patch-list' }, 'invalid-option', 'patchSize is undefined'],
  [{ patchSize: 3 }, 'unsupported-combination', 'patchSize belongs to a patch-list'],
  [{ vertexOffset: 2 }, 'unsupported-combination', 'vertexOffset needs indices'],
  [{ firstVertex: 4, vertexCount: 7 }, 'invalid-option', 'vertexCount is 7'],
  [{ indices: [0, 1, 2], firstIndex: 1, indexCount: 3 }, 'invalid-option', 'indexCount is 3'],
  [{ indices: [0, 1, 2], vertexOffset: -1 }, 'index-out-of-range', 'indices[0] is 0 plus vertexOffset -1'],
  [{ indices: new Uint16Array([0, 1, 65535]) }, 'index-out-of-range', 'use a strip with primitiveRestart'],
  [{ indices: new Int16Array(3) }, 'invalid-geometry', 'give a Uint8Array'],
])('refuses %j', (geometry, code, words) => {
  expect(() => read(geometry, 10)).toThrowError(
    expect.objectContaining({ code, message: expect.stringContaining(words) }),
  );
});
