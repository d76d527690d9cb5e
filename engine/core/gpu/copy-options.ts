/** A deep copy of options that have been checked, to keep after the call. Any list of numbers becomes an array. */
export function copyOptions<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  if ('length' in value) return Array.from(value as ArrayLike<unknown>, copyOptions) as T;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, copyOptions(item)])) as T;
}
