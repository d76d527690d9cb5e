/** Stands in for a command encoder, a pass or a texture in a rehearsal: it has every member, and does nothing. */
export const STAND_IN: never = /* @__PURE__ */ new Proxy(() => {}, {
  get: () => STAND_IN,
  apply: () => STAND_IN,
}) as never;
