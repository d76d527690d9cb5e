// Says why a newcomer's first picture is black. These are warnings and no errors, as a loading screen may lack a camera
// on purpose. Once a world has had a camera and a light, it is not looked at again.

import type { Batch } from '../../core/draw/bins.ts';
import { COLUMN } from '../../core/scene/entity-columns.ts';
import type { Feature, Pass } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';

/** A game that goes on for this long with a camera and no light means to. */
const MAX_FRAMES = 600;

export class Hints implements Feature {
  readonly name = 'hints';
  readonly passes: Pass[] = [{ slot: 'simulate', encode: () => this.look() }];
  private readonly frame: Frame;
  private isCameraSettled = false;
  private seenVersion = 0;
  private frames = 0;

  constructor(frame: Frame) {
    this.frame = frame;
  }

  private look(): void {
    const { scene, features, batching, views } = this.frame;
    const { bins } = batching;
    if (scene.membersOf('Camera').size === 0) {
      if (this.isCameraSettled || bins.entities === 0) return;
      this.isCameraSettled = true;
      console.warn('render: the world has no camera, so nothing is drawn. Make one with spawnCamera.');
      return;
    }
    this.isCameraSettled = true;
    const isEnvironmentLit = views.active.some(({ context }) =>
      context.chunks.some(({ defines }) => defines?.includes('ENVIRONMENT')),
    );
    if (scene.membersOf('Light').size === 0 && !isEnvironmentLit && ++this.frames <= MAX_FRAMES) {
      // A sky that is still compiling is in no view yet.
      if (this.seenVersion === bins.countVersion || views.active.some(({ isHeld }) => isHeld)) return;
      this.seenVersion = bins.countVersion;
      const dark = bins.sorted.map(this.findDark).find((name) => name !== undefined);
      if (dark === undefined) return;
      const cure = 'Call spawnLight or setSky, or give the material unlit: true.';
      console.warn(`render: the world has no light, so ${dark}, which is lit, shows black. ${cure}`);
    }
    features.remove(this);
  }

  /** The name of a material in a batch that gives no light of its own. */
  private readonly findDark = (batch: Batch): string | undefined => {
    const { scene, batching } = this.frame;
    const { materials } = scene.resources;
    const { material, mesh, pipeline } = batch;
    if (material.unlit || material.hasSurface || pipeline.shader || mesh.pattern.rule.class !== 'triangle')
      return undefined;
    for (const eid of batching.bins.members.current(batch).slice(-16)) {
      const { values, name } = materials.registry.get(scene.table.word(COLUMN.material, eid)) ?? materials.standard;
      if (!values.layers?.lightMap && !values.emissive.some(Boolean)) return name;
    }
    return undefined;
  };
}
