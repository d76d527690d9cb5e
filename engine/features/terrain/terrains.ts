// A renderer's terrains, and their place in its frame.

import type { Checks } from '../../core/gpu/checks.ts';
import type { Scene } from '../../core/scene/scene.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import { COLOR_TECHNIQUE } from '../../core/shading/draw-state.ts';
import type { Feature, Pass } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import type { View } from '../../frame/view.ts';
import type { ViewSetup } from '../../frame/view-setup.ts';
import type { Renderer } from '../../renderer.ts';
import { CHUNK } from './components.ts';
import type { Terrain } from './terrain.ts';

export class Terrains implements Feature {
  readonly name = 'terrain';
  /** They decide which cameras draw, and from where. */
  readonly after = ['inspector camera', 'lenses'];
  readonly components = [CHUNK];
  readonly passes: Pass[] = [{ slot: 'upload', encode: ({ encoder }) => this.encode(encoder) }];
  readonly byEntity = new Map<number, Terrain>();
  private readonly frame: Frame;
  /** The views inside lenses and portals. They are known only once they are opened, so they count a frame late. */
  private insides: ViewSetup[] = [];
  private seenInsides = true;

  constructor(frame: Frame) {
    this.frame = frame;
  }

  prepareCameras(cameras: readonly ViewSetup[]): void {
    const setups = this.insides.length > 0 ? [...cameras, ...this.insides] : cameras;
    for (const terrain of this.byEntity.values()) terrain.follow(setups);
    this.seenInsides = true;
  }

  private encode(encoder: GPUCommandEncoder): void {
    for (const { textures } of this.byEntity.values()) textures.encode(encoder);
  }

  destroy(): void {
    for (const eid of this.byEntity.keys()) this.entityRemoved(eid);
  }

  prepareView({ setup }: View): void {
    // A pick between frames opens no colour views, and must not erase the lens views noted for the next frame.
    if (setup.technique !== COLOR_TECHNIQUE) return;
    if (this.seenInsides) this.insides.length = 0;
    this.seenInsides = false;
    if (setup.lenses.length > 0) this.insides.push(setup);
  }

  entityRemoved(eid: number): void {
    const { byEntity } = this;
    const terrain = byEntity.get(eid);
    if (byEntity.delete(eid)) terrain?.destroy();
    else byEntity.get(this.frame.scene.owners.get(eid) ?? 0)?.loseChunk(eid);
  }
}

const ofScenes = new WeakMap<Scene, Terrains>();

export function addTerrain({ frame }: Renderer, terrain: Terrain): void {
  const terrains = ofScenes.get(frame.scene) ?? frame.features.add(new Terrains(frame));
  ofScenes.set(frame.scene, terrains);
  terrains.byEntity.set(terrain.eid, terrain);
}

export const findTerrain = (scene: Scene, eid: number): Terrain | undefined => ofScenes.get(scene)?.byEntity.get(eid);

export function requireTerrain(check: Checks, renderer: Renderer, eid: number): Terrain {
  const terrain = findTerrain(sceneOf(check, renderer), eid);
  return terrain ?? check.reject('terrain', eid, "a living entity from this renderer's spawnTerrain", 'invalid-entity');
}

/** For calls that go between the world and the grid. */
export function requirePlacedTerrain(check: Checks, renderer: Renderer, eid: number): Terrain {
  const terrain = requireTerrain(check, renderer, eid);
  if (terrain.placement.refresh().isInvertible) return terrain;
  const cause = `terrain ${eid} has a scale of 0, a number that is not finite, or a removed parent`;
  return check.fail('invalid-entity', `${cause}. Correct its Transform.`);
}
