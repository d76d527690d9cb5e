// Joins the parts of a character that share a material into one skinned mesh, and so into one entity and one draw.
//
// A rigid part that hangs from a joint, such as a helmet, joins too: its node becomes one more joint, which holds all
// of its vertices. Since games often hide or swap such parts, the skinned ones also get a mesh without them.
import type { Accessor, Node, Primitive, Root } from '@gltf-transform/core';
import { mat3, mat4, vec3 } from 'gl-matrix';
import type { Placement } from '../animation/pose.ts';
import type { NodePlan } from '../blueprint.ts';
import { floatsOf } from './accessors.ts';
import { type Conversion, type Converted, convertPrimitive } from './primitives.ts';
import { fromRows, type Joints, toRows } from './skins.ts';
import { firstAlike } from './welds.ts';

/** A part at a node. */
export interface Use {
  node: number;
  index: number;
  converted: Converted;
}

interface Member extends Use {
  primitive: Primitive;
  /** For a rigid part: its joint, and the matrix that takes it to the space that the skin was bound in. */
  joint?: number;
  toBind?: mat4;
}

export interface Merged {
  members: Use[];
  converted: Converted;
  /** Whether it needs the joints that were added for rigid parts. */
  hasRigid: boolean;
}

/** The parts keep their own meshes, so a model spends this much again at most. Larger ones are worth their draws. */
const MOST_VERTICES = 2 ** 18;
const TRIANGLES = 4;
const SIZES: Record<string, number> = { POSITION: 3, NORMAL: 3, TANGENT: 4, TEXCOORD_0: 2, TEXCOORD_1: 2, COLOR_0: 4 };
/** What lets a copy treat one part in another way than the rest, or has parts sorted. */
const SETS_APART = [
  'KHR_materials_variants',
  'KHR_node_visibility',
  'KHR_materials_transmission',
  'KHR_materials_volume',
];

export class Merger {
  private readonly conversion: Conversion;
  private readonly order: Node[];
  private readonly nodes: NodePlan[];
  private readonly rest: Placement;
  /** The nodes that a clip turns inside out. Only an entity of their own can change their winding. */
  private readonly mirrored = new Set<Node | null>();
  private readonly taken = new Set<Use>();
  private room = MOST_VERTICES;

  constructor(conversion: Conversion, root: Root, order: Node[], nodes: NodePlan[], rest: Placement) {
    this.conversion = conversion;
    this.order = order;
    this.nodes = nodes;
    this.rest = rest;
    for (const channel of root.listAnimations().flatMap((animation) => animation.listChannels())) {
      const keys = channel.getSampler()?.getOutput()?.getArray();
      if (channel.getTargetPath() === 'scale' && keys?.some((value: number) => value < 0))
        this.mirrored.add(channel.getTargetNode());
    }
  }

  /**
   * Returns the merges of one skin, the larger of two that overlap first, and its joints with those that were added.
   */
  merge(place: string, skin: Joints, skinned: Use[], rigid: Use[]): { merges: Merged[]; extended: Joints } {
    const groups = new Map<string, Member[]>();
    const loose = skinned.filter(({ node }) => this.nodes[node].isLoose).flatMap((use) => this.admit(use) ?? []);
    for (const member of [...loose, ...rigid.flatMap((use) => this.admitRigid(use, skin) ?? [])]) {
      const key = `${member.converted.part.material} ${semanticsOf(member.primitive)}`;
      if (!groups.get(key)?.push(member)) groups.set(key, [member]);
    }

    const [joints, binds] = [[...skin.joints], [...skin.inverseBinds]];
    const merges: Merged[] = [];
    for (const all of groups.values()) {
      const own = all.filter(({ toBind }) => !toBind);
      for (const members of own.length < all.length ? [all, own] : [own]) {
        // One part without indices gains too, as its triangles come to share their vertices.
        const gains = members.length > 1 || (members === own && own[0]?.primitive.getIndices() === null);
        const vertices = members.reduce((sum, { converted }) => sum + converted.positions.length / 3, 0);
        if (!gains || vertices < 3 || vertices > this.room) continue;
        this.room -= vertices;
        for (const member of members) {
          if (!member.toBind) continue;
          member.joint = joints.push(member.node) - 1;
          binds.push(...toRows(mat4.invert([], member.toBind) as mat4));
        }
        merges.push({ members, converted: this.join(place, members), hasRigid: members !== own });
      }
    }
    return { merges, extended: { joints: Int32Array.from(joints), inverseBinds: Float32Array.from(binds) } };
  }

  private admit(use: Use): Member | undefined {
    const { order, nodes } = this;
    const { node, index, converted } = use;
    const { instances, light, camera } = nodes[node];
    const primitives = order[node].getMesh()?.listPrimitives() ?? [];
    const primitive = primitives.filter((each) => each.getAttribute('POSITION'))[index];
    const material = primitive.getMaterial();
    const holders = [primitive, material, ...this.chain(node).map((each) => order[each])];
    const isApart = SETS_APART.some((name) => holders.some((holder) => holder?.getExtension(name)));
    const isPlain = primitive.getMode() === TRIANGLES && !converted.part.morphs && material?.getAlphaMode() !== 'BLEND';
    const isAlone = !instances && !light && !camera && order[node].listChildren().length === 0;
    return isPlain && isAlone && !isApart ? { ...use, primitive } : undefined;
  }

  private admitRigid(use: Use, { joints, inverseBinds }: Joints): Member | undefined {
    const { matrices } = this.rest;
    const chain = this.chain(use.node);
    const joint = joints.indexOf(chain.find((node) => joints.includes(node)) ?? -1);
    if (joint < 0 || this.nodes[use.node].isJoint || this.taken.has(use)) return undefined;
    const member = this.admit(use);
    const placed = fromRows(matrices, use.node);
    const unpose = mat4.invert([], mat4.multiply([], fromRows(matrices, joints[joint]), fromRows(inverseBinds, joint)));
    const isUpright = unpose && mat4.determinant(unpose) > 0 && mat4.determinant(placed) > 0;
    if (!member || !isUpright || chain.some((node) => this.mirrored.has(this.order[node]))) return undefined;
    this.taken.add(use);
    return { ...member, toBind: mat4.multiply([], unpose, placed) };
  }

  /** A node and its ancestors. */
  private chain(node: number): number[] {
    return node < 0 ? [] : [node, ...this.chain(this.nodes[node].parent)];
  }

  private join(place: string, members: Member[]): Converted {
    const { conversion } = this;
    const [{ primitive: first, converted, node }] = members;
    const sets = Math.max(1, ...members.map((member) => member.converted.influences.length));
    const sizes = Object.fromEntries(semanticsOf(first).map((name) => [name, SIZES[name]]));
    for (let set = 0; set < sets; set++) sizes[`JOINTS_${set}`] = sizes[`WEIGHTS_${set}`] = 4;

    const names = Object.keys(sizes);
    const columns = names.map((): number[] => []);
    const indices: number[] = [];
    let count = 0;
    for (const member of members) {
      const given = names.map((name) => this.read(place, member, name, sizes[name]));
      const add = (vertex: number) => {
        for (const [i, name] of names.entries())
          for (let k = 0; k < sizes[name]; k++) columns[i].push(given[i][vertex * sizes[name] + k]);
        return count++;
      };
      const own = member.primitive.getIndices()?.getArray();
      const corners = own ?? firstAlike(member.converted.positions.length / 3, given);
      const placed: number[] = [];
      for (let i = 0; i < corners.length - (corners.length % 3); i++) {
        placed[corners[i]] ??= add(corners[i]);
        indices.push(placed[corners[i]]);
      }
    }

    const template = first.getAttribute('POSITION') as Accessor;
    const accessor = (array: Float32Array<ArrayBuffer> | Uint32Array<ArrayBuffer>, size: number) =>
      template
        .clone()
        .setNormalized(false)
        .setArray(array)
        .setType(size === 1 ? 'SCALAR' : (`VEC${size}` as 'VEC4'));
    const primitive = first.clone().setIndices(accessor(Uint32Array.from(indices), 1));
    for (const name of primitive.listSemantics()) primitive.setAttribute(name, null);
    for (const [i, name] of names.entries())
      primitive.setAttribute(name, accessor(Float32Array.from(columns[i]), sizes[name]));
    const label =
      (this.order[node].getMesh()?.getName() || place) + (members.length > 1 ? ` and ${members.length - 1} more` : '');
    const traits = { label, material: converted.part.material, isSkinned: true };
    return convertPrimitive(conversion, `the parts of ${place}`, primitive, traits) as Converted;
  }

  /** One attribute of a part, with `size` numbers to a vertex, in the skin's space. */
  private read(
    place: string,
    { primitive, converted, joint, toBind }: Member,
    name: string,
    size: number,
  ): Float32Array {
    const count = converted.positions.length / 3;
    const [, kind, set] = /^(JOINTS|WEIGHTS)_(\d)/.exec(name) ?? [];
    if (kind) {
      const only = set !== '0' ? 0 : kind === 'JOINTS' ? (joint ?? 0) : 1;
      const given = converted.influences[Number(set)]?.[kind === 'JOINTS' ? 'joints' : 'weights'];
      return given ?? new Float32Array(count * 4).map((_, i) => (i % 4 === 0 ? only : 0));
    }
    const given = floatsOf(this.conversion.check, place, primitive.getAttribute(name) as Accessor, size, 3);
    const had = given.length / count;
    // A colour without alpha is opaque.
    const floats = new Float32Array(count * size).map((_, i) =>
      i % size < had ? given[Math.floor(i / size) * had + (i % size)] : 1,
    );
    if (!toBind || !['POSITION', 'NORMAL', 'TANGENT'].includes(name)) return floats;
    const turn = (name === 'NORMAL' ? mat3.normalFromMat4([], toBind) : mat3.fromMat4([], toBind)) as mat3;
    for (let at = 0; at < floats.length; at += size) {
      const vector = floats.subarray(at, at + 3);
      if (name === 'POSITION') vec3.transformMat4(vector, vector, toBind);
      else vec3.normalize(vector, vec3.transformMat3(vector, vector, turn));
    }
    return floats;
  }
}

const semanticsOf = (primitive: Primitive) => Object.keys(SIZES).filter((name) => primitive.getAttribute(name));
