import { createRequire } from 'node:module';
import zlib from 'node:zlib';

type Crc32 = (bytes: Uint8Array, previous: number) => number;

/** The package is slower, and its types do not fit its ES module. */
function packagedCrc32(): Crc32 {
  const { unsigned } = createRequire(import.meta.url)('buffer-crc32') as { unsigned: Crc32 };
  return (bytes, previous) => unsigned(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), previous);
}

/** zlib has it from Node 20.15, and starts over when it is given no bytes. */
const update: Crc32 = zlib.crc32 ?? packagedCrc32();

/** Continues the checksum `previous`, which is 0 at the start. */
export function crc32(bytes: Uint8Array, previous: number): number {
  return bytes.length > 0 ? update(bytes, previous) : previous;
}
