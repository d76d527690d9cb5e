// What the page's address asks for.
import type GUI from 'lil-gui';

const OWN_PARAMETERS = ['scene', 'still', 'quality', 'bare'];
const LATEST_STILL = 600;

export function readAddress(search: string) {
  const parameters = new URLSearchParams(search);
  const still = parameters.has('still') ? Number(parameters.get('still')) : undefined;
  if (still !== undefined && !(still >= 0 && still <= LATEST_STILL))
    throw new Error(`still is "${parameters.get('still')}"; give seconds from 0 to ${LATEST_STILL}.`);
  return {
    scene: parameters.get('scene') ?? 'landscape',
    /** Draw this one moment, in seconds, and stop. */
    still,
    /** Do as on a GPU, even on a software adapter. */
    fullQuality: parameters.get('quality') === 'full',
    /** Show nothing but the sample's own picture. */
    bare: parameters.has('bare'),
    settings: [...parameters].filter(([name]) => !OWN_PARAMETERS.includes(name)),
  };
}

export type Address = ReturnType<typeof readAddress>;

/** Sets the live controls that the address names. Returns the names that match none. */
export function applySettings(gui: GUI, settings: Address['settings']): string[] {
  const controls = gui.controllersRecursive();
  return settings.flatMap(([name, text]) => {
    const control = controls.find(({ property }) => property === name);
    const current = control?.getValue();
    if (typeof current === 'function') current.call(control?.object);
    else if (typeof current === 'boolean') control?.setValue(text !== 'false');
    else if (typeof current === 'string') control?.setValue(text);
    else if (typeof current === 'number' && Number.isFinite(Number(text))) control?.setValue(Number(text));
    else return name;
    return [];
  });
}
