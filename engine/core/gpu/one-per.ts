/** A getter for something that each owner has one of. It is made on first use, and goes with its owner. */
export function onePer<Owner extends object, T>(make: (owner: Owner) => T): (owner: Owner) => T {
  const made = new WeakMap<Owner, T>();
  return (owner) => {
    if (!made.has(owner)) made.set(owner, make(owner));
    return made.get(owner) as T;
  };
}
