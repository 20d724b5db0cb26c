// Loads the WebAssembly module and calls it. The other half is the crate floatpress-wasm.

/** An instance's memory never shrinks, so one that has grown past this is dropped after its call. */
const MOST_KEPT_BYTES = 256 << 20;

export class FloatpressError extends Error {
  name = "FloatpressError";

  constructor(code, message, options) {
    super(message, options);
    this.code = code;
  }
}

/** Promises, or undefined until they are needed. */
let compiled, running;

export async function init(source) {
  const module = (compiled = compile(source));
  running = undefined;
  try {
    await module;
  } catch (error) {
    // The network may do better next time.
    if (compiled === module) compiled = undefined;
    throw error;
  }
}

async function compile(source = new URL("./floatpress.wasm", import.meta.url)) {
  source = await source;
  if (source instanceof WebAssembly.Module) return source;
  if (source instanceof URL && source.protocol === "file:") {
    // Not an import, which bundlers would try to resolve for browsers.
    source = await globalThis.process.getBuiltinModule("node:fs/promises").readFile(source);
  } else if (source instanceof URL || typeof source === "string") {
    source = await fetch(source);
  }
  if (source instanceof Response) {
    if (!source.ok) throw new Error(`cannot load ${source.url}: status ${source.status}`);
    source = await source.arrayBuffer();
  }
  return WebAssembly.compile(source);
}

/** Calls `work` with an engine. It must not await, so that it has the engine to itself. */
export async function withEngine(work) {
  for (;;) {
    if (!compiled) await init();
    const starting = (running ??= compiled.then(Engine.start));
    let engine;
    try {
      engine = await starting;
      // A call that waited for the same engine may have used it up.
      if (!engine.isSpent) return work(engine);
    } finally {
      if (running === starting && (!engine || engine.isSpent)) running = undefined;
    }
  }
}

class Engine {
  isSpent = false;
  #exports;
  /** The state of the present call. */
  #call;

  static async start(module) {
    const engine = new Engine();
    const text = new TextDecoder("utf-8", { ignoreBOM: true });
    // Numbers of 32 bits arrive signed.
    const memory = (at, length) =>
      new Uint8Array(engine.#exports.memory.buffer, at >>> 0, length >>> 0);
    const host = {
      read_input(offset, at, length) {
        memory(at, length).set(engine.#call.input.subarray(offset, offset + (length >>> 0)));
      },
      write_output(at, length) {
        const [call, bytes] = [engine.#call, memory(at, length)];
        const { buffer, byteOffset, byteLength } = call.output;
        if (bytes.length > byteLength - call.written) return false;
        // The output may have more bytes than one Uint8Array can hold.
        new Uint8Array(buffer, byteOffset + call.written, bytes.length).set(bytes);
        call.written += bytes.length;
        return true;
      },
      take_reply(at, length) {
        engine.#call.replies.push(text.decode(memory(at, length)));
      },
    };
    engine.#exports = (await WebAssembly.instantiate(module, { host })).exports;
    engine.#exports.start();
    return engine;
  }

  /** The sections of `input`, with the fields that the crate's `fields` gives. */
  list(input) {
    const [replies, sections] = [this.#run("list", input).replies, []];
    for (let i = 0; i < replies.length; i += 3) {
      sections.push({ name: replies[i], typeName: replies[i + 1], ...JSON.parse(replies[i + 2]) });
    }
    return sections;
  }

  /** Fills `output` with the elements of a section. */
  read(input, section, output) {
    this.#fill("read", input, output, section);
  }

  /** Fills `output` with what was compressed. */
  restore(input, output) {
    this.#fill("restore", input, output);
  }

  #fill(name, input, output, section) {
    if (this.#run(name, input, output, section).written !== output.byteLength) {
      throw new FloatpressError("damaged", "damaged data: it is shorter than its index says");
    }
  }

  #run(name, input, output, section) {
    const call = (this.#call = { input, output, written: 0, replies: [] });
    let trap;
    try {
      if (this.#exports[name](input.length, section)) return call;
    } catch (error) {
      // The module stopped halfway, so its state cannot be trusted.
      trap = { cause: error };
    } finally {
      this.#call = undefined;
      this.isSpent = trap !== undefined || this.#exports.memory.buffer.byteLength > MOST_KEPT_BYTES;
    }
    const [, code, message] = /^(\w+)\n(.*)$/s.exec(call.replies.at(-1) ?? "") ?? [];
    // A panic replies before it traps; a failed allocation cannot.
    if (!code) throw new FloatpressError("limit", "there is not enough memory to decode it", trap);
    throw new FloatpressError(code, message, trap);
  }
}
