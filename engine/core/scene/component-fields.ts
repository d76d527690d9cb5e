export type Field = Float32Array | Uint32Array;

export interface FieldSpec<Array extends Field = Field> {
  Type: { new (length: number): Array; new (values: number[]): Array };
  initial: number;
  /** Holds an entity, or 0. Serialisers remap it, and it does not pass to whoever reuses the id. */
  isEntity?: boolean;
  /** Holds a resource's handle, or 0. A save holds its name. */
  isHandle?: boolean;
  /** A model's parts follow what is written on its root. */
  isInherited?: boolean;
}

export interface ComponentField extends FieldSpec {
  name: string;
  array: Field;
}
