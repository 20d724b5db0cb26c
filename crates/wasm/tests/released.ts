// Only compiled: uses that the last release allowed. Later versions may add, and never take away.

import { FloatpressError, decompress, init, restore, sections, toFloat32 } from "floatpress";
import type { Bytes, Decoded, Dtype, Limits, ModuleSource, Options } from "floatpress";
import type { Section, TypedArrays } from "floatpress";
import { register } from "floatpress/zarrita";

interface ReleasedArrays {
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

interface ReleasedSection {
  name: string;
  dtype: Dtype;
  typeName: string;
  shape: number[];
  stride: number[];
  isArray: boolean;
  isLossy: boolean;
}

declare const bytes: ArrayBufferLike | ArrayBufferView;
declare const source: string | URL | Response | BufferSource | WebAssembly.Module;
declare const out: ReleasedArrays[keyof ReleasedArrays];
declare const dtype: keyof ReleasedArrays;
declare const arrays: TypedArrays;

bytes satisfies Bytes;
source satisfies ModuleSource;
dtype satisfies Dtype;
arrays satisfies ReleasedArrays;

init() satisfies Promise<void>;
init(source);
init(Promise.resolve(source));

const array: Decoded = await decompress(bytes);
array satisfies ReleasedSection;
if (array.dtype === "float32") array.data satisfies Float32Array;
decompress(bytes, {});
decompress(bytes, { section: "depth", maxBytes: 1, out } satisfies Options);
decompress(bytes, { section: 1 });

restore(bytes) satisfies Promise<Uint8Array>;
restore(bytes, { maxBytes: 1 } satisfies Limits);
sections(bytes) satisfies Promise<Section[]> satisfies Promise<ReleasedSection[]>;
toFloat32(array) satisfies Float32Array;
toFloat32({ data: out, dtype });

register(new Map<string, () => Promise<unknown>>());

declare const error: unknown;
if (error instanceof FloatpressError) {
  error satisfies Error;
  const codes: (typeof error.code)[] = ["damaged", "unsupported", "usage", "limit", "internal"];
  codes satisfies string[];
}
