// The names of the last release. Later versions may add to them, and never take away.

import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { FloatpressError, decompress, init, restore, sections, toFloat32 } from "floatpress";
import { register } from "floatpress/zarrita";

test("the package has its entry points, and takes the same versions of Node", () => {
  const manifest = JSON.parse(fs.readFileSync("node_modules/floatpress/package.json"));
  assert.equal(manifest.exports["./floatpress.wasm"], "./floatpress.wasm");
  assert.equal(manifest.engines.node, ">=20.16");
});

test("the calls that decode reject with a FloatpressError and its code", async () => {
  for (const call of [decompress, restore, sections]) {
    const isUsage = (error) => error instanceof FloatpressError && error.code === "usage";
    await assert.rejects(call("a path is not bytes"), isUsage);
  }
});

test("init takes a module's bytes", async () => {
  await assert.rejects(init(new Uint8Array(8)), WebAssembly.CompileError);
});

test("toFloat32 takes data and its dtype", () => {
  const halves = { data: Uint16Array.of(0x3c00, 0xc000), dtype: "float16" };
  assert.deepEqual(toFloat32(halves), Float32Array.of(1, -2));
});

test("zarrita gets the codec under both names", async () => {
  const registry = new Map();
  register(registry);
  for (const name of ["floatpress", "numcodecs.floatpress"]) {
    assert.equal(typeof (await registry.get(name)()).fromConfig, "function");
  }
});
