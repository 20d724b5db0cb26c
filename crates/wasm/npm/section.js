// What the header of a section means in JavaScript.

/** For each element type of the format: its dtype, and the typed array that holds it. */
const ELEMENTS = {
  u8: ["uint8", Uint8Array],
  u16: ["uint16", Uint16Array],
  u32: ["uint32", Uint32Array],
  u64: ["uint64", BigUint64Array],
  i8: ["int8", Int8Array],
  i16: ["int16", Int16Array],
  i32: ["int32", Int32Array],
  i64: ["int64", BigInt64Array],
  f16: ["float16", Uint16Array],
  bf16: ["bfloat16", Uint16Array],
  f32: ["float32", Float32Array],
  f64: ["float64", Float64Array],
};

export const product = (lengths) => lengths.reduce((count, length) => count * length, 1);

export const arrayType = (section) => ELEMENTS[section.element][1];

/** The bytes of one value of `dtype`, or undefined if the format has no such type. */
export function sizeOf(dtype) {
  return Object.values(ELEMENTS).find(([name]) => name === dtype)?.[1].BYTES_PER_ELEMENT;
}

/** The public form of a section that the engine listed. */
export function describe({ name, typeName, element, storedShape, axes, isArray, isLossy }) {
  const shape = axes.map((axis) => storedShape[axis]);
  const stride = axes.map((axis) => product(storedShape.slice(axis + 1)));
  return { name, dtype: ELEMENTS[element][0], typeName, shape, stride, isArray, isLossy };
}
