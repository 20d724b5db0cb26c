// Only compiled: the declarations must allow these uses, and refuse the marked ones.

import { FloatpressError, decompress, init, restore, sections, toFloat32 } from "floatpress";
import { register } from "floatpress/zarrita";
import { registry } from "zarrita";

register(registry);
await init(fetch("floatpress.wasm"));

const array = await decompress(new ArrayBuffer(0), { section: "depth", maxBytes: 100 });
if (array.dtype === "int64") array.data satisfies BigInt64Array;
// @ts-expect-error: the type of the data is known only once the dtype is.
array.data satisfies Float32Array;
// @ts-expect-error: a path is not bytes.
await decompress("depth.fpress");

toFloat32(array) satisfies Float32Array;
(await restore(new Uint8Array())) satisfies Uint8Array;
(await sections(new Uint8Array()))[0].shape satisfies number[];
((error: unknown) => error instanceof FloatpressError && error.code === "damaged") satisfies object;
