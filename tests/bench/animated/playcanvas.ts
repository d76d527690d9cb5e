// The crowd in PlayCanvas: an entity with an anim component each.
import * as pc from 'playcanvas';
import { createClock, FRAME_RATE } from '../clock.ts';
import type { Stage, Step } from '../contract.ts';
import { type PlayCanvasParams, startPlayCanvas } from '../peers/playcanvas.ts';
import { CAMERA, type CrowdParams, crowdOf, readExplorer } from './crowd.ts';

type Explorer = pc.ContainerResource & { animations: pc.Asset[] };

export async function entities({ canvas }: Stage, params: CrowdParams & PlayCanvasParams): Promise<Step> {
  const app = await startPlayCanvas(canvas, params);
  app.scene.clusteredLightingEnabled = false;
  const camera = new pc.Entity();
  const lens = {
    fov: CAMERA.fovY * pc.math.RAD_TO_DEG,
    nearClip: CAMERA.near,
    farClip: CAMERA.far,
    frustumCulling: false,
  };
  camera.addComponent('camera', {
    ...lens,
    clearColor: pc.Color.BLACK,
    toneMapping: pc.TONEMAP_NONE,
    layers: [pc.LAYERID_WORLD],
  });
  app.root.addChild(camera);
  camera.setPosition(...CAMERA.position);
  camera.lookAt(...CAMERA.lookAt);

  const url = URL.createObjectURL(new Blob([await readExplorer()]));
  const explorer = await new Promise<Explorer>((resolve, reject) => {
    app.assets.loadFromUrlAndFilename(url, 'explorer.glb', 'container', (error, asset) =>
      error ? reject(new Error(error)) : resolve(asset?.resource as Explorer),
    );
  });
  const tracks = explorer.animations.map(({ resource }) => resource as pc.AnimTrack);
  const players = crowdOf(params).map(({ position, clip, firstFrame }) => {
    const entity = explorer.instantiateRenderEntity({ castShadows: false, receiveShadows: false });
    entity.setLocalPosition(...position);
    app.root.addChild(entity);
    const anim = entity.addComponent('anim', { activate: true }) as pc.AnimComponent;
    anim.assignAnimation(clip, tracks.find(({ name }) => name === clip) as pc.AnimTrack);
    return { anim, firstFrame };
  });
  // The first update enters the clip's state, which would reset a time that was set before.
  app.update(0);
  for (const { anim, firstFrame } of players) anim.update(firstFrame / FRAME_RATE);

  const elapsed = createClock();
  return (frame) => {
    app.update(elapsed(frame));
    app.render();
  };
}
