// Before version 6, TypeScript knows nothing of WebGPU.
/// <reference types="@webgpu/types" />

export {};
