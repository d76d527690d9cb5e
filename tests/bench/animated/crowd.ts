// The crowd: explorers in rows, all in view, each with one of three clips and a phase of its own.
import { WebIO } from '@gltf-transform/core';
import { KHRMaterialsUnlit } from '@gltf-transform/extensions';
import explorerUrl from '../../../assets/explorer.glb?url&inline';

export interface CrowdParams {
  count: number;
}

export const CLIPS = ['walk', 'run', 'cheer'];
export const CAMERA = {
  position: [0, 21, 40] as const,
  lookAt: [0, 0, 6] as const,
  fovY: Math.PI / 4,
  near: 1,
  far: 200,
};

const ROW = 32;
const SPACING = 1.25;

/** Phases are whole frames, so that a contender that bakes its poses can draw the same picture. */
export const crowdOf = ({ count }: CrowdParams) =>
  Array.from({ length: count }, (_, i) => ({
    position: [((i % ROW) - (ROW - 1) / 2) * SPACING, 0, 14 - Math.floor(i / ROW) * SPACING] as [
      number,
      number,
      number,
    ],
    clip: CLIPS[i % CLIPS.length],
    firstFrame: (i * 7) % 31,
  }));

/** The explorer as a .glb. It is made unlit, because no two renderers light a surface quite alike. */
export async function readExplorer(): Promise<Uint8Array<ArrayBuffer>> {
  const io = new WebIO().registerExtensions([KHRMaterialsUnlit]);
  const document = await io.readBinary(new Uint8Array(await (await fetch(explorerUrl)).arrayBuffer()));
  const unlit = document.createExtension(KHRMaterialsUnlit).createUnlit();
  for (const material of document.getRoot().listMaterials()) material.setExtension('KHR_materials_unlit', unlit);
  return io.writeBinary(document);
}
