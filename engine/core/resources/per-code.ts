import type { Shader } from './shaders.ts';

/** Like `onePer`, for what follows from a shader's code, which `reloadShader` replaces. */
export function perCode<T>(make: (shader: Shader) => T): (shader: Shader) => T {
  const made = new WeakMap<Shader, { id: number; value: T }>();
  return (shader) => {
    if (made.get(shader)?.id !== shader.id) made.set(shader, { id: shader.id, value: make(shader) });
    return made.get(shader)?.value as T;
  };
}
