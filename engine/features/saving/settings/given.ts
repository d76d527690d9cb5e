// The options that each scene-wide call was last given. A save holds those, and a load makes the calls again.

import { copyOptions } from '../../../core/gpu/copy-options.ts';
import { onePer } from '../../../core/gpu/one-per.ts';
import type { Renderer } from '../../../renderer.ts';
import type { SettingName } from './names.ts';

export type Setter = (renderer: Renderer, options: object | null) => void;
export type Options = Record<string, unknown>;

export const ALL_CAMERAS = 0;

class GivenSettings {
  /** With its call, so that a load can end a setting without fetching the feature. */
  readonly byName = new Map<SettingName, { set: Setter; byCamera: Map<number, Options> }>();

  readonly forgetCamera = (eid: number): void => {
    for (const { byCamera } of this.byName.values()) byCamera.delete(eid);
  };
}

const givenTo = onePer((_: Renderer) => new GivenSettings());

export const settingsOf = (renderer: Renderer) => givenTo(renderer).byName;

/** Call once `set` has accepted the options. */
export function noteSetting(renderer: Renderer, name: SettingName, set: Setter, options: object | null): void {
  const { byName, forgetCamera } = givenTo(renderer);
  if (options === null) {
    byName.delete(name);
    return;
  }
  // A colour table is large, and is saved by its name.
  const { camera = ALL_CAMERAS, table, ...rest } = options as { camera?: number; table?: object };
  const given = byName.get(name) ?? { set, byCamera: new Map() };
  byName.set(name, given);
  given.byCamera.set(camera, Object.assign(copyOptions(rest), table && { table }));
  if (camera !== ALL_CAMERAS) renderer.scene.onEntityRemoved.add(forgetCamera);
}

/** The options for all cameras, or null if the setting is off. */
export function sceneWide(renderer: Renderer, name: SettingName): Options | null {
  const options = settingsOf(renderer).get(name)?.byCamera.get(ALL_CAMERAS) ?? null;
  // An environment ends with its map.
  return options?.map && !renderer.scene.resources.textures.registry.get(options.map as number) ? null : options;
}
