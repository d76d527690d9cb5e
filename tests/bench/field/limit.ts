// The limit: WebGPU written for the opaque field alone. One compute pass culls, and one packed draw draws.
import { mat4 } from 'gl-matrix';
import type { Stage, Step } from '../contract.ts';
import { BACKGROUND, BOX_INDICES, CAMERA, Field, type FieldParams, yawAt } from './field.ts';
import code from './limit.wgsl?raw';
import { Motion, POSE_FIELDS, type PoseColumns } from './motion.ts';

const BOX_FLOATS = 8;
const PLANES = 5;

function packBoxes(field: Field, order: Uint32Array): Float32Array<ArrayBuffer> {
  const floats = new Float32Array(BOX_FLOATS * field.count);
  const bytes = new Uint8Array(floats.buffer);
  const halfSizes = field.sizes.map((size) => size.map((side) => side / 2));
  const colors = field.colors.map((color) => [...color, 1].map((channel) => Math.round(255 * channel)));
  for (const [slot, box] of order.entries()) {
    const [x, y, z] = halfSizes[field.mesh[box]];
    floats.set([x, y, z, 0, field.x[box], field.y[box], field.z[box], Math.hypot(x, y, z)], BOX_FLOATS * slot);
    bytes.set(colors[field.color[box]], 4 * (BOX_FLOATS * slot + 3));
  }
  return floats;
}

function repeatedIndices(count: number): Uint32Array<ArrayBuffer> {
  const indices = new Uint32Array(BOX_INDICES.length * count);
  for (let box = 0, at = 0; box < count; box++) {
    for (const corner of BOX_INDICES) indices[at++] = 8 * box + corner;
  }
  return indices;
}

/** Fills the shader's `View`. */
function writeView(view: Float32Array, pitched: mat4, time: number): void {
  mat4.rotateY(view, pitched, -yawAt(time));
  mat4.translate(view, view, [0, -CAMERA.height, 0]);
  for (let plane = 0; plane < PLANES; plane++) {
    const [at, row, sign] = [16 + 4 * plane, plane >> 1, plane % 2 ? 1 : -1];
    for (let i = 0; i < 4; i++) view[at + i] = view[4 * i + 3] + sign * view[4 * i + row];
    const length = Math.hypot(view[at], view[at + 1], view[at + 2]);
    for (let i = 0; i < 4; i++) view[at + i] /= length;
  }
}

export async function limit({ canvas }: Stage, params: FieldParams): Promise<Step> {
  const adapter = await navigator.gpu.requestAdapter({ powerPreference: 'high-performance' });
  const context = canvas.getContext('webgpu');
  if (!adapter || !context) throw new Error('This browser has no WebGPU.');
  const device = await adapter.requestDevice();
  const format = navigator.gpu.getPreferredCanvasFormat();
  context.configure({ device, format });

  const field = new Field(params);
  // The moving boxes come first, and have their positions and rotations in columns.
  const order = new Uint32Array(field.count)
    .map((_, box) => box)
    .sort((a, b) => Number(field.moves(b)) - Number(field.moves(a)));
  const motion = new Motion(field);
  const rows = field.movers.map((_, row) => row);
  const poses = new Float32Array(POSE_FIELDS.length * rows.length + 1);
  const columnAt = (i: number) => poses.subarray(i * rows.length, (i + 1) * rows.length);
  const columns = Object.fromEntries(POSE_FIELDS.map((name, i) => [name, columnAt(i)])) as unknown as PoseColumns;
  columns.y.set(Float32Array.from(field.movers, (box) => field.y[box]));
  const view = new Float32Array(16 + 4 * PLANES);
  const pitched = mat4.perspectiveZO(mat4.create(), CAMERA.fovY, canvas.width / canvas.height, CAMERA.near, CAMERA.far);
  mat4.rotateX(pitched, pitched, -CAMERA.pitch);

  function upload(data: Float32Array<ArrayBuffer> | Uint32Array<ArrayBuffer>, usage: number): GPUBuffer {
    const buffer = device.createBuffer({ size: data.byteLength, usage: usage | GPUBufferUsage.COPY_DST });
    device.queue.writeBuffer(buffer, 0, data);
    return buffer;
  }
  const { UNIFORM, STORAGE, INDIRECT, INDEX } = GPUBufferUsage;
  const viewBuffer = upload(view, UNIFORM);
  const boxes = upload(packBoxes(field, order), STORAGE);
  const poseBuffer = upload(poses, STORAGE);
  const visible = upload(new Uint32Array(field.count), STORAGE);
  const drawArguments = upload(Uint32Array.of(0, 1, 0, 0, 0), STORAGE | INDIRECT);
  const indices = upload(repeatedIndices(field.count), INDEX);

  const module = device.createShaderModule({ code });
  const constants = { MOVERS: rows.length };
  const cull = device.createComputePipeline({ layout: 'auto', compute: { module, constants } });
  const draw = device.createRenderPipeline({
    layout: 'auto',
    vertex: { module, constants },
    fragment: { module, targets: [{ format }] },
    primitive: { cullMode: 'back' },
    depthStencil: { format: 'depth32float', depthWriteEnabled: true, depthCompare: 'less' },
  });
  const bind = (pipeline: GPUPipelineBase, own: Record<number, GPUBuffer>) =>
    device.createBindGroup({
      layout: pipeline.getBindGroupLayout(0),
      entries: Object.entries({ 0: viewBuffer, 1: boxes, 2: poseBuffer, ...own }).map(([binding, buffer]) => ({
        binding: Number(binding),
        resource: { buffer },
      })),
    });
  const cullBindings = bind(cull, { 3: visible, 4: drawArguments });
  const drawBindings = bind(draw, { 5: visible });
  const depth = device
    .createTexture({
      size: [canvas.width, canvas.height],
      format: 'depth32float',
      usage: GPUTextureUsage.RENDER_ATTACHMENT,
    })
    .createView();
  const clearValue = [...BACKGROUND, 1];

  function moveBoxes(time: number): void {
    motion.advance(time);
    motion.writeColumns(columns, rows);
    for (const name of motion.fields) {
      const { byteOffset, byteLength } = columns[name];
      device.queue.writeBuffer(poseBuffer, byteOffset, poses.buffer, byteOffset, byteLength);
    }
  }

  return (time) => {
    if (rows.length > 0) moveBoxes(time);
    writeView(view, pitched, time);
    device.queue.writeBuffer(viewBuffer, 0, view);

    const encoder = device.createCommandEncoder();
    encoder.clearBuffer(drawArguments, 0, 4);
    const compute = encoder.beginComputePass();
    compute.setPipeline(cull);
    compute.setBindGroup(0, cullBindings);
    compute.dispatchWorkgroups(Math.ceil(field.count / 64));
    compute.end();
    const pass = encoder.beginRenderPass({
      colorAttachments: [
        { view: context.getCurrentTexture().createView(), clearValue, loadOp: 'clear', storeOp: 'store' },
      ],
      depthStencilAttachment: { view: depth, depthClearValue: 1, depthLoadOp: 'clear', depthStoreOp: 'discard' },
    });
    pass.setPipeline(draw);
    pass.setBindGroup(0, drawBindings);
    pass.setIndexBuffer(indices, 'uint32');
    pass.drawIndexedIndirect(drawArguments, 0);
    pass.end();
    device.queue.submit([encoder.finish()]);
  };
}
