// Only the calls know their options. So they are made while the save can still be refused, and undone if it is.

import { optional } from '../../../core/gpu/checks.ts';
import { messageOf } from '../../../core/gpu/errors.ts';
import type { Renderer } from '../../../renderer.ts';
import type { Reading, SectionLoader, SectionReader } from '../section.ts';
import { ALL_CAMERAS, type Options, type Setter, sceneWide, settingsOf } from './given.ts';
import { CALLS, LIGHTING_SETTINGS, POST_SETTINGS, PROPERTIES, RESOURCE_OPTIONS, type SettingName } from './names.ts';

type Property = (typeof PROPERTIES)[number];
type Setters = Partial<Record<SettingName, Setter>>;

interface Setting {
  name: SettingName | Property;
  value: unknown;
  camera?: number;
}

const FOR_CAMERAS = ['depthOfField', 'colorGrading'] as const;

const isProperty = (name: string): name is Property => PROPERTIES.includes(name as Property);

/** Fetches the calls of the settings that are on. */
export async function fetchReader(json: unknown): Promise<SectionReader> {
  const uses = (names: readonly string[]) =>
    Array.isArray(json) && json.some((record) => names.includes(record?.setting) && record.value !== null);
  const [lighting, post] = await Promise.all([
    uses(LIGHTING_SETTINGS) ? import('../../lighting/saving/setters.ts') : undefined,
    uses(POST_SETTINGS) ? import('../../post/saving/setters.ts') : undefined,
  ]);
  const setters: Setters = { ...lighting?.SETTERS, ...post?.SETTERS };
  return (renderer, save, records) => {
    const settings = records.map(([field, record]) => readRecord(save, field, record));
    return load(renderer, save, setters, settings);
  };
}

function readRecord(save: Reading, field: string, record: unknown): Setting {
  const { check } = save;
  const { setting, value, camera } = check.members(field, record, ['setting', 'value', 'camera']);
  const name = check.oneOf(`${field}.setting`, setting, camera === undefined ? [...PROPERTIES, ...CALLS] : FOR_CAMERAS);
  if (isProperty(name) || (value === null && camera === undefined)) return { name, value };
  const options = Object.fromEntries(check.entries(`${field}.value`, value ?? null));
  if ('camera' in options) check.reject(`${field}.value.camera`, options.camera, 'beside the value');
  for (const [option, kind] of RESOURCE_OPTIONS)
    if (option in options) options[option] = save.resource(`${field}.value.${option}`, options[option], kind);
  return { name, value: options, camera: optional(camera, (id) => save.reference(`${field}.camera`, id)) };
}

function load(renderer: Renderer, save: Reading, fetched: Setters, settings: Setting[]): SectionLoader {
  const setters = { ...fetched };
  for (const [name, { set }] of settingsOf(renderer)) setters[name] = set;
  const before = [...new Set(settings.map(({ name }) => name))].map((name) => ({
    name,
    value: isProperty(name) ? renderer[name] : sceneWide(renderer, name),
  }));
  const ofCameras = settings.filter(({ camera }) => camera !== undefined);
  const ofScene = settings.filter(({ camera }) => camera === undefined);
  const undo = () => setSceneWide(renderer, setters, before);
  save.onFailure(undo);
  try {
    // The cameras are yet to be made, so their options are tried on the whole scene.
    if (ofCameras.length > 0) {
      setSceneWide(renderer, setters, ofCameras);
      undo();
    }
    setSceneWide(renderer, setters, ofScene);
  } catch (error) {
    save.check.refuse(
      'invalid-file',
      `has a setting that is refused (${messageOf(error)}). Load it with settings: false.`,
    );
  }
  return {
    finish(ids) {
      const { scene, components } = renderer;
      for (const { name, value, camera: id } of ofCameras) {
        const camera = ids.get(id as number);
        // It may have stopped being a camera since it was given the setting, or have stopped clearing.
        const isCamera = scene.hasTransform(camera) && scene.membersOf('Camera').has(camera);
        if (isCamera && (name !== 'colorGrading' || components.Camera.clearColor[camera] !== 0))
          setters[name as SettingName]?.(renderer, { ...(value as Options), camera });
      }
    },
  };
}

/** All end before any begins, because the sky and an environment's background exclude each other. */
function setSceneWide(renderer: Renderer, setters: Setters, settings: Setting[]): void {
  for (const { name } of settings) if (!isProperty(name)) endSceneWide(renderer, name);
  for (const { name, value } of settings) {
    if (isProperty(name)) Object.assign(renderer, { [name]: value });
    else if (value !== null) setters[name]?.(renderer, value as Options);
  }
}

/** `null` ends a setting for single cameras too, and they are to keep theirs. */
function endSceneWide(renderer: Renderer, name: SettingName): void {
  const given = settingsOf(renderer).get(name);
  if (!given?.byCamera.has(ALL_CAMERAS)) return;
  given.set(renderer, null);
  for (const [camera, options] of given.byCamera)
    if (camera !== ALL_CAMERAS) given.set(renderer, { ...options, camera });
}
