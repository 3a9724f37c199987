// What `#crc32` is in a browser. In Node it is zlib, which has no script to compile first.
import library from "crc-32";

export function crc32(data: Uint8Array | string): number {
  return (typeof data === "string" ? library.str(data) : library.buf(data)) >>> 0;
}
