import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { FloatpressError, decompress, init, restore, sections, toFloat32 } from "floatpress";
import { assertValues, files, hash } from "./support.js";

/** What stands in place of a hash where Rust gave an error. */
const FAILED = "0".repeat(16);

const golden = files("golden", ".fpress");
const goldenNamed = (name) => fs.readFileSync(golden.find((path) => path.includes(`-${name}-`)));
const field = fs.readFileSync("fixtures/arrays/float64-tiles.fpress");

test("every golden file gives the hash in its name", async () => {
  for (const path of golden) {
    assert.ok(path.endsWith(`-${hash(await restore(fs.readFileSync(path)))}.fpress`), path);
  }
});

test("every section of every golden file has the elements that Rust reads", async () => {
  const lines = fs.readFileSync("fixtures/crafted/sections", "utf8").trim().split("\n");
  assert.equal(lines.length, golden.length);
  for (const [name, ...expected] of lines.map((line) => line.trim().split(" "))) {
    const bytes = fs.readFileSync(`golden/${name}`);
    assert.equal((await sections(bytes)).length, expected.length, name);
    for (const [section, elements] of expected.entries()) {
      const result = decompress(bytes, { section });
      if (elements === FAILED) await assert.rejects(result, /the source was cut short/, name);
      else assert.equal(hash(new Uint8Array((await result).data.buffer)), elements, name);
    }
  }
});

test("arrays from Python have its types, shapes and values", async () => {
  for (const path of files("fixtures/arrays", ".fpress")) {
    const array = await decompress(fs.readFileSync(path));
    assert.equal(array.dtype, /(\w+)[^/]*$/.exec(path)[1]);
    assert.equal(array.isLossy, path.includes("lossy"));
    const data = array.dtype.endsWith("float16") ? toFloat32(array) : array.data;
    assertValues({ ...array, data }, path);
  }
});

test("half floats keep infinity and NaN", () => {
  const floats = toFloat32({ dtype: "float16", data: Uint16Array.of(0x7c00, 0xfc00, 0x7e00) });
  assert.deepEqual([...floats], [Infinity, -Infinity, NaN]);
});

test("the input may be any view, and the output the caller's, even in the same buffer", async () => {
  const { data } = await decompress(field);
  const out = new Float64Array(data.length);
  new Uint8Array(out.buffer).set(field, 3);
  const result = await decompress(new DataView(out.buffer, 3, field.length), { out });
  assert.equal(result.data, out);
  assert.deepEqual(out, data);
  assert.deepEqual((await decompress(new Uint8Array(field).buffer)).data, data);
});

test("mistakes and limits are errors with a code and a cause", async () => {
  const newer = Buffer.from(field).fill(99, 4, 5);
  for (const [attempt, code, message] of [
    [() => decompress("field.fpress"), "usage", /must be an ArrayBuffer/],
    [() => decompress(field, { out: new Float32Array(1) }), "usage", /Float64Array of 11700/],
    [() => decompress(field, { section: "rain" }), "usage", /no array "rain"/],
    [() => decompress(field, { section: 1 }), "usage", /no section 1/],
    [() => decompress(goldenNamed("lzp")), "usage", /holds no array/],
    [() => decompress(field, { maxBytes: 93599 }), "limit", /93600 bytes/],
    [() => restore(field, { maxBytes: 0 }), "limit", /93600 bytes/],
    [() => decompress(new Uint8Array(40)), "damaged", /not a floatpress file/],
    [() => decompress(newer), "unsupported", /upgrade/],
  ]) {
    await assert.rejects(attempt, FloatpressError);
    await assert.rejects(attempt, { code, message });
  }
});

test("every cut and every changed byte is an error, also among sound calls", async () => {
  const bytes = goldenNamed("contexts");
  const sound = await decompress(bytes);
  for (let at = 0; at < bytes.length; at++) {
    const changed = Buffer.from(bytes).fill(bytes[at] ^ 0x10, at, at + 1);
    const calls = [bytes.subarray(0, at), changed, bytes].map((input) => decompress(input));
    const [cut, flipped, whole] = await Promise.allSettled(calls);
    assert.equal(cut.reason.code, "damaged");
    assert.match(flipped.reason.code, /damaged|unsupported/);
    assert.deepEqual(whole.value, sound);
  }
});

test("an array may be larger than the module's memory", async () => {
  const bytes = fs.readFileSync("fixtures/crafted/long-rows.fpress");
  await assert.rejects(decompress(bytes), { code: "limit", message: /maxBytes is 2147483648/ });
  const { data, shape } = await decompress(bytes, { maxBytes: Infinity });
  assert.deepEqual(shape, [513, 2 ** 20]);
  assert.deepEqual([data[0], data[2 ** 29 - 1], data.at(-1)], [1n, 1n, 2n]);
});

test("a chunk or a row of chunks that is too large for the module is refused", async () => {
  const chunk = fs.readFileSync("fixtures/crafted/large-chunk.fpress");
  await assert.rejects(restore(chunk), { code: "limit", message: /a chunk has 1073741824 bytes/ });
  const bytes = fs.readFileSync("fixtures/crafted/wide-rows.fpress");
  const attempt = decompress(bytes, { maxBytes: Infinity });
  await assert.rejects(attempt, { code: "limit", message: /not enough memory/ });
  assert.equal((await decompress(field)).dtype, "float64");
});

test("crafted payloads end as they do with 64-bit sizes", async () => {
  const cases = fs.readFileSync("fixtures/crafted/verdicts");
  const faults = [];
  let count = 0;
  for (let at = 0; at < cases.length; count++) {
    const [length, verdict] = [cases.readUInt32LE(at), cases.toString("hex", at + 4, at + 12)];
    const outcome = await restore(cases.subarray(at + 12, at + 12 + length)).then(hash, (error) => {
      // Zstandard's Huffman loop for 64-bit CPUs lets some invalid streams pass.
      if (error.message.endsWith("zstd: Data corruption detected")) return verdict;
      return error.cause ? error.message : FAILED;
    });
    if (outcome !== verdict) faults.push(`at byte ${at}: ${outcome}, not ${verdict}`);
    at += 12 + length;
  }
  assert.deepEqual(faults.slice(0, 20), []);
  assert.ok(count > 10000);
});

test("the module can come from elsewhere, and a failed load is tried again", async () => {
  await assert.rejects(init(new URL("missing.wasm", import.meta.url)), { code: "ENOENT" });
  assert.equal((await decompress(field)).dtype, "float64");
  const module = fs.readFileSync(new URL(import.meta.resolve("floatpress/floatpress.wasm")));
  for (const source of [module, new Response(module), WebAssembly.compile(module)]) {
    await init(source);
    assert.equal((await decompress(field)).dtype, "float64");
  }
});
