// The package's example, in headless Chromium. CHROMIUM names the browser if it is not on the path.

import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import path from "node:path";
import test from "node:test";
import { chromium } from "playwright-core";

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".wasm": "application/wasm" };

/** The browser needs nothing but the server below. */
const OFFLINE = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-gpu",
  "--disable-quic",
  "--disable-sync",
  "--no-first-run",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

function serve(request, response) {
  const file = `.${new URL(request.url, "http://localhost").pathname}`.replace(/\/$/, "/index.html");
  if (!fs.existsSync(file)) return response.writeHead(404).end();
  response.setHeader("content-type", TYPES[path.extname(file)] ?? "application/octet-stream");
  fs.createReadStream(file).pipe(response);
}

test("the example reads a store through zarrita and draws it", async (context) => {
  const server = http.createServer(serve).listen(0, "127.0.0.1");
  context.after(() => server.close());
  await once(server, "listening");
  const onPath = process.env.PATH.split(path.delimiter).map((folder) => `${folder}/chromium`);
  const executablePath = process.env.CHROMIUM ?? onPath.find((file) => fs.existsSync(file));
  const browser = await chromium.launch({ executablePath, args: OFFLINE });
  context.after(() => browser.close());

  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/node_modules/floatpress/example/`);
  const status = await page.locator("#status", { hasNotText: "Loading" }).textContent();
  assert.equal(status, "/waves.zarr: 400 × 600 float32");

  // The green of a pixel is the share of the range, -2 to 2, that its value has.
  const worst = await page.locator("canvas").evaluate((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, 600, 400);
    let worst = 0;
    for (let pixel = 0; pixel < 600 * 400; pixel++) {
      const [x, y] = [pixel % 600, Math.floor(pixel / 600)];
      const value =
        Math.cos(Math.hypot(x - 200, y - 150) / 9) + Math.cos(Math.hypot(x - 420, y - 260) / 14);
      worst = Math.max(worst, Math.abs(data[4 * pixel + 1] - (255 * (value + 2)) / 4));
    }
    return worst;
  });
  assert.ok(worst < 1, `a pixel is off by ${worst}`);
  await page.screenshot({ path: "example.png" });
});
