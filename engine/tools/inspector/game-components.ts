/** The game's own components and relations, by name. */
export type GameComponents = Readonly<Record<string, object>>;
