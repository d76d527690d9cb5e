// TypeScript 6.0 and 7.0 declare all of WebGPU but its flags, and @webgpu/types would clash with that.
// These have the same names and types as that package's, so they merge with it in a game that has it.
export {};

declare global {
  interface GPUBufferUsage {
    readonly MAP_READ: number;
    readonly MAP_WRITE: number;
    readonly COPY_SRC: number;
    readonly COPY_DST: number;
    readonly INDEX: number;
    readonly VERTEX: number;
    readonly UNIFORM: number;
    readonly STORAGE: number;
    readonly INDIRECT: number;
    readonly QUERY_RESOLVE: number;
  }
  var GPUBufferUsage: GPUBufferUsage;

  interface GPUColorWrite {
    readonly RED: number;
    readonly GREEN: number;
    readonly BLUE: number;
    readonly ALPHA: number;
    readonly ALL: number;
  }
  var GPUColorWrite: GPUColorWrite;

  interface GPUMapMode {
    readonly READ: number;
    readonly WRITE: number;
  }
  var GPUMapMode: GPUMapMode;

  interface GPUShaderStage {
    readonly VERTEX: number;
    readonly FRAGMENT: number;
    readonly COMPUTE: number;
  }
  var GPUShaderStage: GPUShaderStage;

  interface GPUTextureUsage {
    readonly COPY_SRC: number;
    readonly COPY_DST: number;
    readonly TEXTURE_BINDING: number;
    readonly STORAGE_BINDING: number;
    readonly RENDER_ATTACHMENT: number;
    readonly TRANSIENT_ATTACHMENT: number;
  }
  var GPUTextureUsage: GPUTextureUsage;
}
