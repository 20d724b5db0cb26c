// What the tests share. `.ci/cross` puts the folders `golden` and `fixtures` beside them.

import assert from "node:assert/strict";
import fs from "node:fs";
import { createXXHash3 } from "hash-wasm";

const hasher = await createXXHash3();

/** The XXH3-64 of some bytes, in hexadecimal. */
export const hash = (bytes) => hasher.init().update(bytes).digest();

/** The paths in `folder` that end so. There must be some. */
export function files(folder, ending) {
  const names = fs.readdirSync(folder).filter((name) => name.endsWith(ending));
  assert.ok(names.length > 0, `${folder} has no ${ending}`);
  return names.map((name) => `${folder}/${name}`);
}

/** Checks an array against the values that Python read from the fixture at `path`. */
export function assertValues({ data, shape, stride }, path) {
  const expected = JSON.parse(fs.readFileSync(path.replace(/\.\w+$/, ".json")));
  assert.deepEqual(shape, expected.shape, path);
  const inCOrder = shape.reduce(
    (places, length, axis) =>
      places.flatMap((place) => Array.from({ length }, (_, i) => place + i * stride[axis])),
    [0],
  );
  const values = inCOrder.map((place) => Number(data.get ? data.get(place) : data[place]));
  assert.deepEqual(values, expected.values, path);
}
