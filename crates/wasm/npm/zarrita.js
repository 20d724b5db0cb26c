// The codec for zarrita. It is documented in zarrita.d.ts.

import { FloatpressError, restore, sections } from "./index.js";
import { product, sizeOf } from "./section.js";

/** What zarrita calls the serializer of Zarr format 3, and the compressor of format 2. */
const NAMES = ["floatpress", "numcodecs.floatpress"];

export function register(registry) {
  for (const name of NAMES) registry.set(name, async () => FloatpressCodec);
}

/**
 * Gives zarrita a chunk's bytes. In both formats it then reads them as it reads an uncompressed
 * chunk, so every data type that it knows works.
 */
class FloatpressCodec {
  kind = "bytes_to_bytes";
  /** The dtype and the size in bytes that every chunk has, where they are known. */
  #dtype;
  #bytes;

  static fromConfig(_settings, { dataType, shape, codecs }) {
    const codec = new FloatpressCodec();
    const before = codecs.slice(0, codecs.findIndex(({ name }) => NAMES.includes(name)));
    // A filter from numcodecs may change both without saying so.
    if (sizeOf(dataType) && !before.some(({ name }) => name.startsWith("numcodecs."))) {
      [codec.#dtype, codec.#bytes] = [dataType, product(shape) * sizeOf(dataType)];
    }
    return codec;
  }

  async decode(bytes) {
    if (!this.#dtype) return restore(bytes);
    const [{ dtype, shape } = {}, ...others] = await sections(bytes);
    // A writer that does not know the type stores each value's bytes.
    const fits = dtype === this.#dtype || dtype === "uint8";
    if (others.length > 0 || !fits || product(shape) * sizeOf(dtype) !== this.#bytes) {
      const message = `a chunk is ${dtype} [${shape}], not ${this.#bytes} bytes of ${this.#dtype}`;
      throw new FloatpressError("damaged", message);
    }
    return restore(bytes, { maxBytes: this.#bytes });
  }

  encode() {
    throw new FloatpressError("usage", "floatpress for JavaScript decodes, but does not encode");
  }
}
