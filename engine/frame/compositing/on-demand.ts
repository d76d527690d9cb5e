// What the core imports dynamically. A module of its own, because features import the compositor statically.
export { Compositor } from './compositor.ts';
