/** An array in C order, as stored in `.npy` and `.npz` files. Complex values take a last axis of 2. */
export interface NdArray {
  shape: number[];
  data: Uint8Array | Int32Array | Float32Array | Float64Array;
}
