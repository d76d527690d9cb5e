// What a model that can move loads on demand. A module of its own, as `playClip` and others import the animator
// outright.
export { animatorOf } from './animator.ts';
