// Compression, by the browser's own streams where it has them.

import { XzReadableStream } from "xz-decompress";

export type Bytes = Uint8Array<ArrayBuffer>;

export async function pack(bytes: Bytes, format: CompressionFormat): Promise<Bytes> {
  const stream = new Blob([bytes]).stream().pipeThrough(new CompressionStream(format));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** Nothing if the result is larger than `most`, which is then not made. */
export async function unpack(
  bytes: Bytes,
  format: CompressionFormat | "xz",
  most: number,
): Promise<Bytes | undefined> {
  const packed = new Blob([bytes]).stream();
  const plain =
    format === "xz"
      ? new XzReadableStream(packed)
      : packed.pipeThrough(new DecompressionStream(format));
  const reader = plain.getReader();
  const parts: Bytes[] = [];
  for (let size = 0; size <= most; ) {
    const { value } = await reader.read();
    if (!value) return new Uint8Array(await new Blob(parts).arrayBuffer());
    parts.push(value.slice());
    size += value.length;
  }
  await reader.cancel();
  return undefined;
}

/** How the bytes are packed, if they are. */
export function packingOf(bytes: Bytes): "gzip" | "xz" | undefined {
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) return "gzip";
  return bytes[0] === 0xfd && bytes[1] === 0x37 && bytes[2] === 0x7a ? "xz" : undefined;
}
