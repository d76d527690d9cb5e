// From version 7.1, TypeScript declares all of WebGPU itself.
export {};
