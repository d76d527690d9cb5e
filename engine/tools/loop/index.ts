export { createFixedStep, type FixedStep, type FixedStepOptions } from './fixed-step.ts';
export { type Loop, type LoopOptions, startLoop } from './loop.ts';
