// Finds the shape that an entity was last drawn with, and where that lies. Trees are built when first asked for.
import { mat4 } from 'gl-matrix';
import type { Batch } from '../../../core/draw/bins.ts';
import { createMatrix } from '../../../core/geometry/projection.ts';
import { SLOT_MASK } from '../../../core/resources/handles.ts';
import { type Mesh, type Meshes, MeshStruct } from '../../../core/resources/meshes.ts';
import { COLUMN } from '../../../core/scene/entity-columns.ts';
import { worldMatrix } from '../../../core/scene/transforms.ts';
import { resolveState } from '../../../core/shading/draw-state.ts';
import { readCameras } from '../../../frame/cameras.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { ViewSetup } from '../../../frame/view-setup.ts';
import type { Models } from '../../gltf/models.ts';
import type { Terrain } from '../../terrain/terrain.ts';
import { modelsIn } from '../other-features.ts';
import { TriangleTree } from '../trees/triangle-tree.ts';
import { FIXED, isFlat, pixelSizeAt, readCorners, turnToViewer, type Viewer } from './flat-vertices.ts';
import { Ground } from './ground.ts';
import { hasTriangles, readIndices, readPositions, transformLinearly } from './mesh-triangles.ts';
import { poseEntity } from './posed-vertices.ts';
import { BACK, BOTH_SIDES, FRONT, type Shape, swapSides } from './shape.ts';

const DRAWN_SIDES = { none: BOTH_SIDES, back: FRONT, front: BACK, 'front-and-back': 0 };
/** A posed tree that nothing has asked for in so many frames is let go. */
const POSES_KEPT = 60;

interface Resting {
  tree: TriangleTree;
  /** What it was built from. With the same ones, an edit has only moved vertices. */
  vertices: Mesh['vertices'];
  revision: number;
}

interface Posed {
  tree: TriangleTree;
  resting: TriangleTree;
  /** The frame whose pose it has. */
  frame: number;
}

export class Shapes {
  /** Of the shape that was found last: its matrix, the inverse, and the sides of its triangles that are drawn. */
  readonly toWorld = createMatrix();
  readonly fromWorld = createMatrix();
  sides = BOTH_SIDES;
  private readonly frame: Frame;
  private readonly meshes: Meshes;
  private readonly resting = new WeakMap<Mesh, Resting>();
  private readonly posed = new Map<number, Posed>();
  private readonly sidesOfBatches = new Map<Batch, number>();
  private cameras: ViewSetup[] | undefined;
  private frames = 0;

  constructor(frame: Frame) {
    this.frame = frame;
    this.meshes = frame.scene.resources.meshes;
  }

  /** Call whenever the scene has been read. */
  forgetFrame(): void {
    this.frames++;
    this.cameras = undefined;
    if (this.sidesOfBatches.size > 0) this.sidesOfBatches.clear();
    if (this.frames % POSES_KEPT !== 0) return;
    for (const [eid, { frame }] of this.posed) if (frame < this.frames - POSES_KEPT) this.posed.delete(eid);
  }

  hasShape(eid: number): boolean {
    const mesh = this.meshes.registry.get(this.frame.scene.table.word(COLUMN.mesh, eid));
    return mesh !== undefined && (isFlat(mesh) || hasTriangles(mesh));
  }

  /** Sprites face the `viewer`, or else the first camera on the canvas that sees them. */
  ofEntity(eid: number, viewer: Viewer | undefined): Shape | undefined {
    const { table, optional } = this.frame.scene;
    const batch = this.batchOf(eid);
    const mesh = this.meshes.registry.get(table.word(COLUMN.mesh, eid));
    if (!batch || !mesh) return undefined;
    this.sides = this.sidesOf(batch);
    worldMatrix(this.toWorld, table, eid);
    if (isFlat(mesh)) return this.ofSprite(eid, mesh, batch, viewer);
    if (!hasTriangles(mesh)) return undefined;
    const tree = optional.Pose?.has(eid) ? this.posedTree(eid, mesh) : this.restingTree(mesh);
    if (mat4.invert(this.fromWorld, this.toWorld)) return tree;
    // A scale of 0 flattens a mesh and leaves no way back into its space, but it still shows.
    return this.baked(tree.over(transformLinearly(tree.positions.slice(), this.toWorld)), batch);
  }

  ofTerrain({ eid, tree }: Terrain): Shape | undefined {
    const { table, hierarchy, owners } = this.frame.scene;
    for (const chunk of hierarchy.childrenOf(eid) ?? []) {
      const batch = owners.get(chunk) === eid && this.batchOf(chunk);
      if (!batch) continue;
      const ground = new Ground(tree);
      this.sides = this.sidesOf(batch);
      worldMatrix(this.toWorld, table, eid);
      ground.fromGrid(this.toWorld);
      return mat4.invert(this.fromWorld, this.toWorld) ? ground : undefined;
    }
    return undefined;
  }

  private batchOf(eid: number): Batch | undefined {
    const { scene, batching } = this.frame;
    return eid < scene.table.capacity ? batching.bins.batches[scene.table.word(COLUMN.batch, eid)] : undefined;
  }

  private sidesOf(batch: Batch): number {
    let sides = this.sidesOfBatches.get(batch);
    if (sides === undefined) {
      const { cullMode, frontFace } = resolveState(batch);
      sides = frontFace === 'cw' ? swapSides(DRAWN_SIDES[cullMode]) : DRAWN_SIDES[cullMode];
      this.sidesOfBatches.set(batch, sides);
    }
    return sides;
  }

  private restingTree(mesh: Mesh): TriangleTree {
    const { meshes } = this;
    const { vertices } = mesh;
    const revision = meshes.table.words[(mesh.handle & SLOT_MASK) * MeshStruct.words + MeshStruct.at.revision];
    const known = this.resting.get(mesh);
    if (known?.vertices === vertices && known.revision === revision) return known.tree;
    const positions = readPositions(meshes, mesh);
    const tree =
      known?.vertices === vertices
        ? known.tree.over(positions)
        : new TriangleTree({ positions, indices: readIndices(meshes, mesh) });
    this.resting.set(mesh, { tree, vertices, revision });
    return tree;
  }

  private posedTree(eid: number, mesh: Mesh): TriangleTree {
    const resting = this.restingTree(mesh);
    let posed = this.posed.get(eid);
    if (posed?.resting !== resting) {
      posed = { tree: resting.over(resting.positions.slice()), resting, frame: -1 };
      this.posed.set(eid, posed);
    }
    const { tree } = posed;
    if (posed.frame === this.frames) return tree;
    posed.frame = this.frames;
    tree.positions.set(resting.positions);
    poseEntity(modelsIn(this.frame) as Models, eid, mesh, tree.positions);
    tree.refit();
    return tree;
  }

  private ofSprite(eid: number, mesh: Mesh, batch: Batch, given: Viewer | undefined): Shape | undefined {
    const { meshes, toWorld } = this;
    const { scene, canvas } = this.frame;
    const viewer = given ?? this.cameraFor(scene.table.word(COLUMN.layers, eid));
    const read = (name: string, field: number) => {
      const table = scene.optional[name]?.table;
      return table && eid < table.capacity ? table.float(field, eid) : 0;
    };
    const [facing, inPixels, offsetX, offsetY] = [0, 1, 2, 3].map((field) => read('Sprite', field));
    const stance = { offsetX, offsetY, angle: read('Params', 0) };
    if (!viewer && (inPixels || facing !== FIXED)) return undefined;
    const unit = viewer && inPixels ? pixelSizeAt(toWorld, viewer) * canvas.pixelRatio : 1;
    const corners = readCorners(meshes, mesh, stance, unit);
    const positions =
      viewer && facing !== FIXED ? turnToViewer(corners, toWorld, facing, viewer) : transformLinearly(corners, toWorld);
    return this.baked(new TriangleTree({ positions, indices: readIndices(meshes, mesh) }), batch);
  }

  private cameraFor(layers: number): Viewer | undefined {
    const { scene, outputs } = this.frame;
    this.cameras ??= readCameras(scene, outputs.display, 'none');
    const seeing = this.cameras.filter((camera) => camera.layers & layers);
    return seeing.find(({ exposed }) => exposed) ?? seeing[0];
  }

  /** For vertices that have all of the entity's matrix in them but its translation. */
  private baked(tree: TriangleTree, { mirrored }: Batch): Shape {
    const { toWorld } = this;
    mat4.fromTranslation(toWorld, [toWorld[12], toWorld[13], toWorld[14]]);
    mat4.invert(this.fromWorld, toWorld);
    if (mirrored) this.sides = swapSides(this.sides);
    return tree;
  }
}
