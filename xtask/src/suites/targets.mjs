// Node's side of suite `targets`: `node targets.mjs PACKAGE PATH...` decodes each PATH.fpress,
// checks it against the bytes in PATH, and prints a line with the seconds that it took.

import fs from "node:fs";
import { pathToFileURL } from "node:url";

const [folder, ...paths] = process.argv.slice(2);
const { decompress } = await import(pathToFileURL(`${folder}/index.js`));

/** Runs go on for this many seconds, and are at least so many, as in timing.rs. */
const [BUDGET, MIN_RUNS] = [0.06, 4];

async function bestSeconds(work) {
  let best = Infinity;
  for (let total = 0, runs = 0; total < BUDGET || runs < MIN_RUNS; runs++) {
    const start = performance.now();
    await work();
    const seconds = (performance.now() - start) / 1000;
    [best, total] = [Math.min(best, seconds), total + seconds];
  }
  return best;
}

// An engine optimises a function only once it has run for a while, so a first pass warms up.
for (const counts of [false, true]) {
  for (const path of paths) {
    const packed = fs.readFileSync(`${path}.fpress`);
    const { data: out } = await decompress(packed);
    const seconds = [await bestSeconds(() => decompress(packed, { out }))];
    if (!fs.readFileSync(path).equals(Buffer.from(out.buffer))) throw new Error(`${path} changed`);
    if (counts) console.log(...seconds, await bestSeconds(() => decompress(packed)));
  }
}
