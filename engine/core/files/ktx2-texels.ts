export interface Ktx2Texels {
  /** Each level, with all its layers. */
  data: Uint8Array[];
  /** The linear one, also where the file says that it is sRGB. */
  format: GPUTextureFormat;
  width: number;
  height: number;
  layers: number;
}
