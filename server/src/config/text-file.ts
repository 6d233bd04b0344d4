import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { getHeapStatistics } from 'node:v8';
import { messageOf, Refusal } from '../core/errors';
import { count } from '../core/words';

export interface DecodedText {
  /** Without a byte-order mark. */
  text: string;
  /** Says what was assumed, where the bytes do not tell their encoding. */
  assumption?: string;
}

/** Leaves out what does not matter of a large text, which it is given in chunks with a character for each byte. */
export type Condenser = (chunks: Iterable<string>) => Iterable<string>;

const CHUNK_BYTES = 2 ** 21;
const LARGEST_SMALL_FILE = 2 ** 24;

/** `checkSize` may throw, before anything is read. */
export function readTextFile(
  file: string,
  checkSize?: (bytes: number) => void,
  condense?: Condenser,
): DecodedText {
  try {
    const { size } = fs.statSync(file);
    checkSize?.(size);
    if (condense && size > CHUNK_BYTES) return decodeChunks(chunksOf(file), file, condense);
    requireMemory(size, file);
    return decodeText(fs.readFileSync(file), file);
  } catch (error) {
    throw error instanceof Refusal ? error : new Refusal(`cannot read ${file}: ${fileProblem(error)}`);
  }
}

export function readSmallFile(file: string): string {
  return readTextFile(file, (bytes) => {
    if (bytes > LARGEST_SMALL_FILE) throw new Refusal(`${file} is too large to be a project file`);
  }).text;
}

/** Empty if the file cannot be read. */
export function readStart(file: string, bytes: number): Buffer {
  try {
    // Opening a named pipe would wait for good.
    if (fs.statSync(file).isFile()) for (const chunk of chunksOf(file, bytes)) return chunk;
  } catch {
    // It counts as empty.
  }
  return Buffer.alloc(0);
}

export function decodeChunks(chunks: Iterable<Buffer>, label: string, condense: Condenser): DecodedText {
  const kept: Buffer[] = [];
  const held = { kept: 0, pending: 0 };
  const texts = function* (): Iterable<string> {
    for (const chunk of chunks) {
      held.pending += chunk.length;
      requireMemory(held.kept + held.pending, label);
      yield chunk.toString('latin1');
    }
  };
  for (const text of condense(texts())) {
    kept.push(Buffer.from(text, 'latin1'));
    held.kept += text.length;
    held.pending = 0;
  }
  return decodeText(Buffer.concat(kept), label);
}

function* chunksOf(file: string, bytes = CHUNK_BYTES): Iterable<Buffer> {
  const descriptor = fs.openSync(file, 'r');
  try {
    for (;;) {
      const chunk = Buffer.allocUnsafe(bytes);
      const length = fs.readSync(descriptor, chunk);
      if (length === 0) return;
      yield chunk.subarray(0, length);
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Running out of memory ends the process with no word of the cause. Text takes about four times its bytes. */
function requireMemory(bytes: number, label: string): void {
  if (bytes < LARGEST_SMALL_FILE) return;
  const limit = Math.min(getHeapStatistics().heap_size_limit, process.constrainedMemory() || Infinity);
  if (4 * bytes > limit) {
    throw new Refusal(
      `${label} does not fit in the ${count(limit / 2 ** 20)} MB of memory that this process may use`,
    );
  }
}

/** Reads UTF-8, UTF-16 and Windows-1252. `label` names the text in messages. */
export function decodeText(bytes: Buffer, label: string): DecodedText {
  if (startsWith(bytes, [0xff, 0xfe, 0, 0]) || startsWith(bytes, [0, 0, 0xfe, 0xff])) {
    throw new Refusal(`${label} is in UTF-32; save it as UTF-8`);
  }
  const byteOrder = utf16ByteOrder(bytes);
  if (byteOrder) {
    if (bytes.length % 2 === 1) throw new Refusal(`${label} is in UTF-16, but its last character is cut off`);
    const littleEndian = byteOrder === 'big' ? Buffer.from(bytes).swap16() : bytes;
    return { text: withoutMark(littleEndian.toString('utf16le')) };
  }
  if (bytes.subarray(0, 16).toString('latin1') === 'SQLite format 3\0') {
    throw new Refusal(`${label} is a SQLite database, not text; name a database with --db`);
  }
  if (bytes.subarray(0, 64).includes(0)) throw new Refusal(`${label} is not a text file`);
  if (isUtf8(bytes)) return { text: withoutMark(bytes.toString('utf8')) };

  // A dump in UTF-8 may hold raw binary values; its names must not be garbled for their sake.
  const lenient = bytes.toString('utf8');
  if (lenient.startsWith('\uFEFF') || /[\u00A0-\u017F]|[\u0370-\uD7FF]{2}/.test(lenient)) {
    return {
      text: withoutMark(lenient),
      assumption: `${label} mixes UTF-8 with other bytes; those were read as \uFFFD`,
    };
  }
  return {
    text: decodeWindows1252(bytes),
    assumption: `${label} is not UTF-8 and was read as Windows-1252; if that is wrong, save it as UTF-8`,
  };
}

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'no such file or folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  ENOSPC: 'the disk is full',
};

export function fileProblem(error: unknown): string {
  return FILE_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

/** By the byte-order mark, or else by the zero bytes that ASCII characters have in UTF-16. */
function utf16ByteOrder(bytes: Buffer): 'little' | 'big' | undefined {
  if (startsWith(bytes, [0xff, 0xfe])) return 'little';
  if (startsWith(bytes, [0xfe, 0xff])) return 'big';
  const sample = bytes.subarray(0, 4096);
  const zeros = [0, 0];
  sample.forEach((byte, index) => (zeros[index % 2] += byte === 0 ? 1 : 0));
  const [even, odd] = zeros;
  if (odd > sample.length / 8 && even < odd / 8) return 'little';
  if (even > sample.length / 8 && odd < even / 8) return 'big';
  return undefined;
}

/** Bytes 0x80 to 0x9F, where Windows-1252 departs from Latin-1. Some Node versions' TextDecoder misses that. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ';

function decodeWindows1252(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[\x80-\x9F]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]);
}

function startsWith(bytes: Buffer, prefix: number[]): boolean {
  return prefix.every((byte, index) => bytes[index] === byte);
}

function withoutMark(text: string): string {
  return text.startsWith('\uFEFF') ? text.slice(1) : text;
}
