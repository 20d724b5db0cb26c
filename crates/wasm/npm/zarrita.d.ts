/**
 * Lets zarrita read arrays that floatpress compressed, in Zarr formats 2 and 3.
 *
 * ```js
 * import * as zarr from "zarrita";
 * import { register } from "floatpress/zarrita";
 *
 * register(zarr.registry);
 * ```
 */
export function register(registry: { set(name: string, load: () => Promise<any>): unknown }): void;
