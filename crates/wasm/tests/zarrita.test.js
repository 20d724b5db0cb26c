import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import FileSystemStore from "@zarrita/storage/fs";
import { register } from "floatpress/zarrita";
import * as zarr from "zarrita";
import { assertValues, files } from "./support.js";

register(zarr.registry);

const read = async (path) => zarr.get(await zarr.open(new FileSystemStore(path), { kind: "array" }));

for (const path of files("fixtures/stores", ".zarr")) {
  test(`zarrita reads ${path}`, async () => assertValues(await read(path), path));
}

test("a chunk of another type or size is an error", async () => {
  fs.cpSync("fixtures/stores/float32-v3.zarr", "mixed.zarr", { recursive: true });
  for (const chunk of ["stores/int32-v3.zarr/c/0/0", "arrays/float32.fpress"]) {
    fs.copyFileSync(`fixtures/${chunk}`, "mixed.zarr/c/0/0");
    const { cause } = await read("mixed.zarr").catch((error) => error);
    assert.match(cause.message, /^a chunk is .*, not 8000 bytes of float32$/);
  }
});
