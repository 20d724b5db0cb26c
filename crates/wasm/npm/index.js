// The functions of the package. They are documented in index.d.ts.

import { FloatpressError, withEngine } from "./engine.js";
import { arrayType, describe, product } from "./section.js";

export { FloatpressError, init } from "./engine.js";

/** A few bytes can declare any size, so more than this must be asked for. */
const DEFAULT_MAX_BYTES = 2 ** 31;
/** How many arrays an error names. */
const MOST_NAMED = 20;

export async function decompress(bytes, { section, maxBytes, out } = {}) {
  const input = viewOf(bytes);
  return withEngine((engine) => {
    const all = engine.list(input);
    const number = find(all, section);
    const [Type, count] = [arrayType(all[number]), product(all[number].storedShape)];
    if (out !== undefined && !(out instanceof Type && out.length === count)) {
      throw usage(`out must be a ${Type.name} of ${count} values`);
    }
    const data = out ?? allocate(Type, count, maxBytes);
    const source = data.buffer === input.buffer ? input.slice() : input;
    // Restoring keeps its scratch space, which is most of the time that a small array takes.
    if (all.length === 1 && all[0].isAsStored) engine.restore(source, data);
    else engine.read(source, number, data);
    return { data, ...describe(all[number]) };
  });
}

export async function restore(bytes, { maxBytes } = {}) {
  const input = viewOf(bytes);
  return withEngine((engine) => {
    const length = engine.list(input).reduce((sum, section) => sum + section.sourceBytes, 0);
    const output = allocate(Uint8Array, length, maxBytes);
    engine.restore(input, output);
    return output;
  });
}

export async function sections(bytes) {
  const input = viewOf(bytes);
  return withEngine((engine) => engine.list(input).map(describe));
}

export function toFloat32({ data, dtype }) {
  if (dtype === "bfloat16") {
    return new Float32Array(new Uint32Array(data).map((bits) => bits << 16).buffer);
  }
  if (dtype === "float16") return new Float32Array(data).map(halfToNumber);
  return dtype.endsWith("int64") ? Float32Array.from(data, Number) : new Float32Array(data);
}

function halfToNumber(bits) {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? 1 + fraction : fraction) * 2 ** (Math.max(exponent, 1) - 15);
}

const usage = (message) => new FloatpressError("usage", message);

function viewOf(bytes) {
  if (ArrayBuffer.isView(bytes)) {
    return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }
  if (typeof bytes?.byteLength === "number") return new Uint8Array(bytes);
  throw usage("the compressed data must be an ArrayBuffer or a view of one");
}

function allocate(Type, count, maxBytes = DEFAULT_MAX_BYTES) {
  const bytes = count * Type.BYTES_PER_ELEMENT;
  if (!(bytes <= maxBytes)) {
    throw new FloatpressError("limit", `the data has ${bytes} bytes, and maxBytes is ${maxBytes}`);
  }
  try {
    return new Type(count);
  } catch (cause) {
    throw new FloatpressError("limit", `there is not enough memory for ${bytes} bytes`, { cause });
  }
}

/** The number of the section that `wanted` names, or else of the only array. */
function find(all, wanted) {
  if (typeof wanted === "number") {
    if (all[wanted]) return wanted;
    throw usage(`there is no section ${wanted}; the data has ${all.length}`);
  }
  const arrays = all.filter((section) => section.isArray);
  const found = arrays.filter((section) => wanted === undefined || section.name === wanted);
  if (found.length === 1) return all.indexOf(found[0]);
  if (arrays.length === 0) throw usage("the data holds no array; restore() gives its bytes");
  const names = arrays.slice(0, MOST_NAMED).map((section) => JSON.stringify(section.name));
  if (arrays.length > MOST_NAMED) names.push("...");
  const fault = found.length ? `there are ${found.length} arrays` : `there is no array "${wanted}"`;
  throw usage(`${fault}; pass as section a number, or one of ${names.join(", ")}`);
}
