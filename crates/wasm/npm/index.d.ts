/** The typed array that holds each dtype. The two 16-bit floats come as their bits. */
export interface TypedArrays {
  uint8: Uint8Array;
  uint16: Uint16Array;
  uint32: Uint32Array;
  uint64: BigUint64Array;
  int8: Int8Array;
  int16: Int16Array;
  int32: Int32Array;
  int64: BigInt64Array;
  float16: Uint16Array;
  bfloat16: Uint16Array;
  float32: Float32Array;
  float64: Float64Array;
}

export type Dtype = keyof TypedArrays;

export type Bytes = ArrayBufferLike | ArrayBufferView;

/** One part of a compressed file: an array, or the bytes around it, such as a header. */
export interface Section {
  /** Its name, which may be empty. */
  name: string;
  /** The type of each number. */
  dtype: Dtype;
  /** The writer's own name for a type that is made of such numbers, like complex; or empty. */
  typeName: string;
  /** The lengths of the axes, in the writer's order. */
  shape: number[];
  /** How many values apart neighbours lie along each axis. This tells C from Fortran order. */
  stride: number[];
  /** False for plain bytes. */
  isArray: boolean;
  /** Whether it was written with a lossy option. */
  isLossy: boolean;
}

/** An array with its values. Testing `dtype` narrows the type of `data`. */
export type Decoded = { [D in Dtype]: Section & { dtype: D; data: TypedArrays[D] } }[Dtype];

export interface Limits {
  /** Refuses a result of more bytes than this. The default is 2 GiB. */
  maxBytes?: number;
}

export interface Options extends Limits {
  /** The name of an array or the number of a section, where there is more than one array. */
  section?: string | number;
  /** Receives the values, in place of a new array. Its type and length must be exactly right. */
  out?: TypedArrays[Dtype];
}

/** Decodes the array in `bytes`. */
export function decompress(bytes: Bytes, options?: Options): Promise<Decoded>;

/** Gives back the whole file that was compressed, such as a .npy, .wav or .dds file. */
export function restore(bytes: Bytes, options?: Limits): Promise<Uint8Array>;

/** Lists the sections without decoding them. */
export function sections(bytes: Bytes): Promise<Section[]>;

/** The values as a new `Float32Array`. This is exact for `float16` and `bfloat16`. */
export function toFloat32(array: Pick<Decoded, "data" | "dtype">): Float32Array;

/**
 * Loads the WebAssembly module now, or from another place than beside this file. Without this
 * call, the first function that needs the module loads it.
 */
export function init(source?: ModuleSource | Promise<ModuleSource>): Promise<void>;

export type ModuleSource = string | URL | Response | BufferSource | WebAssembly.Module;

/** Why data cannot be decoded. The message names the cause. */
export class FloatpressError extends Error {
  private constructor();
  /**
   * - `damaged`: the bytes are changed, cut short, or not floatpress data.
   * - `unsupported`: a newer version wrote them.
   * - `usage`: the arguments do not fit the data.
   * - `limit`: the data is larger than `maxBytes` or than memory.
   * - `internal`: a fault in floatpress.
   */
  readonly code: "damaged" | "unsupported" | "usage" | "limit" | "internal";
}
