type Method = (...args: unknown[]) => unknown;
type Hook<T, F> = [F] extends [(...args: infer Args) => infer Result]
  ? (self: T, args: Args, result: Result) => void
  : never;

/** Calls `hook` after each call of a method. */
export function observe<T, K extends keyof T>(owner: T, name: K, hook: Hook<T, T[K]>): void {
  const method = owner[name] as Method;
  owner[name] = function (this: T, ...args: unknown[]) {
    const result = method.apply(this, args);
    hook(this, args, result);
    return result;
  } as T[K];
}
