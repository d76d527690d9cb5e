// The indirect arguments of custom passes' conditional commands. A pass inside a view asks for them after the kernel
// that applies the predicates is encoded; that works because uploads land before the frame's commands run.
import { PREDICATES_WGSL, type Predicates } from '../../core/draw/predicates.ts';
import { MirroredBuffer, ScratchBuffer } from '../../core/gpu/buffers.ts';
import type { Checks } from '../../core/gpu/checks.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import { type Dispatch, Kernel } from '../../core/gpu/kernel.ts';
import { defineStruct } from '../../core/gpu/struct.ts';
import code from './commands.wgsl?raw';

/** The buffers cannot grow in mid-frame. */
const MAX_COMMANDS = 1024;
const CommandStruct = defineStruct('Command', { firstFour: 'vec4u', fifth: 'u32', predicate: 'u32' });
const COMMAND_BYTES = CommandStruct.words * 4;

export class Commands {
  private readonly gpu: Gpu;
  private readonly asked: MirroredBuffer;
  private readonly allowed: ScratchBuffer;
  private readonly predicate: Dispatch;
  private count = 0;

  constructor(gpu: Gpu, predicates: Predicates) {
    const { STORAGE, INDIRECT } = GPUBufferUsage;
    this.gpu = gpu;
    this.asked = new MirroredBuffer(gpu, 'conditional commands', STORAGE, MAX_COMMANDS * CommandStruct.words);
    this.allowed = new ScratchBuffer(gpu, 'conditional arguments', STORAGE | INDIRECT);
    this.allowed.reserve(MAX_COMMANDS * COMMAND_BYTES);
    const kernel = new Kernel(gpu, 'predicate commands', code + PREDICATES_WGSL + CommandStruct.wgsl);
    this.predicate = kernel.bind(() => [predicates.values, this.asked.flush(), this.allowed.buffer]);
  }

  beginFrame(): void {
    this.count = 0;
  }

  /** Returns where the arguments, or zeros if the predicate fails, will be. */
  add(check: Checks, predicate: number, values: readonly number[]): [GPUBuffer, number] {
    checkArguments(check, values);
    if (this.count === MAX_COMMANDS) {
      check.fail('limit-exceeded', `a frame has over ${MAX_COMMANDS} conditional commands. Use fewer.`);
    }
    const start = this.count * CommandStruct.words;
    this.asked.edit(start, CommandStruct.words);
    this.asked.words.set(values, start);
    this.asked.words[start + CommandStruct.at.predicate] = predicate;
    this.asked.flush();
    return [this.allowed.buffer, this.count++ * COMMAND_BYTES];
  }

  encode(encoder: GPUCommandEncoder): void {
    const pass = this.gpu.beginComputePass(encoder, 'conditions');
    this.predicate(pass, MAX_COMMANDS);
    pass.end();
  }
}

/** WebGPU skips an indirect command that is out of range without a word. */
function checkArguments(check: Checks, values: readonly number[]): void {
  if (!Array.isArray(values) || values.length < 3 || values.length > 5) {
    check.reject('values', values, 'the 3 arguments of a dispatch, the 4 of a draw, or the 5 of an indexed draw');
  }
  const isDispatch = values.length === 3;
  for (const [index, value] of values.entries()) {
    const isBaseVertex = values.length === 5 && index === 3;
    check.integer(`values[${index}]`, value, isBaseVertex ? -(2 ** 31) : 0, isDispatch ? 65535 : 2 ** 31 - 1);
  }
  if (!isDispatch && values.at(-1) !== 0) {
    check.reject('the first instance', values.at(-1), '0, as not every device takes another in an indirect draw');
  }
}
